// Scores the leaves with the game's own `game_evaluate`. It has a kernel to itself, so a playout
// may use the whole of an invocation's limit on loop iterations.

#include "search/batch/leaves.wgsl"
#include "search/batch/positions.wgsl"

@compute @workgroup_size(LANES)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if id.x >= batch.roots { return; }
  let item = id.y * batch.roots + id.x;
  let leaf = leaves.items[item];
  if (leaf.node == 0u) | (leaf.row == NO_ROW) { return; }
  let results = checked_evaluation(states[batch.first_state + leaf.row], leaf.seed);
  leaves.items[item].results = for_each_player(results, turn_at(leaf));
  report_faults(STAGE_EVALUATE, leaf.seed);
}
