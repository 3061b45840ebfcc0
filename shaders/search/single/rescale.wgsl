// Halves every node's statistics, so that an endless search never overflows them.

#include "search/single/tree.wgsl"
#include "events.wgsl"

const NODES_PER_LANE = 16u;

fn is_used(node: u32) -> bool {
  return node <= pool.header.capacity && pool_is_live(node_get(node, FLAGS));
}

// Halves a sum of results. If the visit count is odd, one visit's share is dropped first, so that
// the mean is unchanged.
fn halve_sum(node: u32, word: u32, visits: u32) {
  let sum = node_get(node, word);
  let kept = sum - (visits & 1u) * (sum / max(visits, 1u));
  node_set(node, word, min(kept / 2u, visits / 2u * WIN));
}

@compute @workgroup_size(LANES)
fn halve(@builtin(global_invocation_id) id: vec3u) {
  for (var node = id.x * NODES_PER_LANE; node < (id.x + 1u) * NODES_PER_LANE; node++) {
    if is_used(node) {
      let visits = node_get(node, VISITS);
      node_set(node, VISITS, visits / 2u);
      if !is_proven(node_get(node, FLAGS)) {
        halve_sum(node, SCORE, visits);
        if !ALTERNATING {
          halve_sum(node, SCRATCH, visits);
        }
      }
    }
  }
  if id.x == 0u {
    event_emit(EVENT_RESCALE, vec4u());
  }
}

// Recomputes the visits that ended at each node, which audits check. Halving rounds down, so the
// children never have more visits than their parent.
@compute @workgroup_size(LANES)
fn balance(@builtin(global_invocation_id) id: vec3u) {
  for (var node = id.x * NODES_PER_LANE; node < (id.x + 1u) * NODES_PER_LANE; node++) {
    if is_used(node) {
      var own = node_get(node, VISITS);
      for (var child = node_link(node, CHILD); child != NO_NODE; child = node_link(child, SIBLING)) {
        own -= node_get(child, VISITS);
      }
      node_set_own_visits(node, own);
    }
  }
}
