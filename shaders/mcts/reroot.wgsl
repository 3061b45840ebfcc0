// Moves the root to a child, or to a new position, and queues everything else for pruning.

#include "mcts/tree.wgsl"
#include "mcts/prune_queue.wgsl"
#include "events.wgsl"

// NO_ACTION when the host has written a new position.
var<uniform> action: u32;

// Takes the played child out of its siblings' list. NO_NODE when the root was never expanded.
fn detach_played(root: u32) -> u32 {
  var before = root;
  var link = CHILD;
  var child = node_link(root, CHILD);
  while child != NO_NODE && node_action(child) != action {
    before = child;
    link = SIBLING;
    child = node_link(child, SIBLING);
  }
  if child != NO_NODE {
    node_set_link(before, link, node_link(child, SIBLING));
    node_set_link(child, SIBLING, NO_NODE);
    node_set_link(child, PARENT, NO_NODE);
  }
  return child;
}

@compute @workgroup_size(1)
fn main() {
  if control.root == NO_NODE {
    pool_reserve(1u);
    control.root = pool_allocate(0u);
  }
  let root = control.root;
  let kept = detach_played(root);
  var discarded = root;
  if kept == NO_NODE {
    // The root's node is used again, since a full pool could not give a new one.
    discarded = node_link(root, CHILD);
    for (var word = 0u; word < POOL_NODE_WORDS; word++) {
      node_set(root, word, select(0u, first_flags(1u), word == FLAGS));
    }
    atomicStore(&control.depth, 0u);
  } else {
    control.root = kept;
    atomicSub(&control.depth, 1u);
  }
  for (var level = 0u; level < 3u; level++) {
    queue.levels[level].first = 0u;
    atomicStore(&queue.levels[level].size, u32(level == 0u));
    atomicStore(&queue.levels[level].claimed, 0u);
  }
  queue.entries[0] = discarded;
  control.halt = HALT_RUNNING;
  // The next search will need about as much memory as the last, and should not fill it carelessly.
  control.threshold = max(settings.expand_after, select(control.threshold / 2u, 0u, kept == NO_NODE));
  control.pressure = PRESSURE_NONE;
  control.barren = 0u;
  event_emit(EVENT_ADVANCE, vec4u(action, node_get(control.root, VISITS), 0u, 0u));
}
