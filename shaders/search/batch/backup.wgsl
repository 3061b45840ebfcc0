// Expands the evaluated leaves and backpropagates their results, with one invocation for each root.

#include "search/batch/update.wgsl"

@compute @workgroup_size(LANES)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if id.x == 0u { atomicStore(&leaves.rows, 0u); }
  if id.x >= batch.roots { return; }
  let item = batch.slot * batch.roots + id.x;
  var leaf = Leaf(vec4f(), leaves.items[item].node, leaves.items[item].row, leaves.items[item].block_and_turn, 0u);
  if leaf.node == NO_NODE { return; }
  if (leaf.row == NO_ROW) | (batch.seeds == 1u) { leaf.results = leaves.items[item].results; }
  update_tree(leaf, states[batch.first_state + select(leaf.row, 0u, leaf.row == NO_ROW)]);
  report_faults(STAGE_EXPAND, leaf.row);
}
