// Refills each root's private free list (growth.wgsl) to `wanted` nodes, if the pool has them.
// Refilling to the `assured` level succeeds once the last move has been pruned, because pruning
// frees at least as many nodes as were taken from that reserve.

#include "search/tree/nodes.wgsl"
#include "search/batch/roots.wgsl"

var<uniform> wanted: u32;

@compute @workgroup_size(LANES)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if id.x >= forest.roots { return; }
  let supply = roots[id.x].supply;
  var missing = wanted - min(wanted, supply >> LINK_BITS);
  if missing == 0u || !pool_reserve(missing) { return; }
  var first = supply & LINK_MASK;
  while missing > 0u {
    let run = pool_take(id.x / LANES, missing);
    for (var i = 0u; i < run.length; i++) {
      let node = pool_node(run, i);
      node_set(node, SIBLING, POOL_LIVE | BLOCK | first);
      first = node;
    }
    missing -= max(run.length, 1u);
  }
  roots[id.x].supply = first | (wanted << LINK_BITS);
}
