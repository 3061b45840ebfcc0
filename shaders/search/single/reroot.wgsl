// Moves the root to a child, or to a new position, and queues everything else for pruning.

#include "search/single/tree.wgsl"
#include "search/tree/prune_queue.wgsl"
#include "search/tree/reroot.wgsl"
#include "events.wgsl"

// The action that was played, or NO_ACTION when the host has written a new position.
var<uniform> action: u32;

@compute @workgroup_size(1)
fn main() {
  if control.root == NO_NODE {
    pool_reserve(1u);
    control.root = pool_allocate(0u);
  }
  let moved = reroot(control.root, action, first_flags(1u));
  let kept = moved.root != control.root;
  control.root = moved.root;
  atomicStore(&control.depth, select(0u, atomicLoad(&control.depth) - 1u, kept));
  for (var level = 0u; level < 3u; level++) {
    queue.levels[level].first = 0u;
    atomicStore(&queue.levels[level].size, u32(level == 0u));
    atomicStore(&queue.levels[level].claimed, 0u);
  }
  queue.entries[0] = moved.discarded;
  control.halt = HALT_RUNNING;
  // A raised expansion threshold is only halved, because the next search will need about as much
  // memory as the last.
  control.threshold = max(settings.expand_after, select(0u, control.threshold / 2u, kept));
  control.pressure = PRESSURE_NONE;
  control.barren = 0u;
  event_emit(EVENT_ADVANCE, vec4u(action, node_get(control.root, VISITS), 0u, 0u));
}
