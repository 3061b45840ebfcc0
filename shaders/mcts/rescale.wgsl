// Halves every node's statistics, so that an endless search never overflows them.

#include "tree.wgsl"
#include "events.wgsl"

const NODES_PER_LANE = 16u;

fn is_used(node: u32) -> bool {
  return node <= pool.header.capacity && pool_is_live(node_get(node, FLAGS));
}

@compute @workgroup_size(LANES)
fn halve(@builtin(global_invocation_id) id: vec3u) {
  for (var node = id.x * NODES_PER_LANE; node < (id.x + 1u) * NODES_PER_LANE; node++) {
    if is_used(node) {
      let visits = node_get(node, VISITS);
      let score = node_get(node, SCORE);
      // An odd visit is dropped with its share of the score, which keeps the mean.
      let kept = score - (visits & 1u) * (score / max(visits, 1u));
      node_set(node, VISITS, visits / 2u);
      node_set(node, SCORE, min(kept / 2u, visits / 2u * WIN));
    }
  }
  if id.x == 0u {
    event_emit(EVENT_RESCALE, vec4u());
  }
}

// Rounding down never leaves children with more visits than their parent; the rest is its own.
@compute @workgroup_size(LANES)
fn balance(@builtin(global_invocation_id) id: vec3u) {
  for (var node = id.x * NODES_PER_LANE; node < (id.x + 1u) * NODES_PER_LANE; node++) {
    if is_used(node) {
      var own = node_get(node, VISITS);
      for (var child = node_link(node, CHILD); child != NO_NODE; child = node_link(child, SIBLING)) {
        own -= node_get(child, VISITS);
      }
      node_set(node, OWN_VISITS, own);
    }
  }
}
