// Frees one level of the discarded subtrees, and queues the next.

#include "tree.wgsl"
#include "prune_queue.wgsl"

var<uniform> level: u32;

// Keeps a lane under llvmpipe's 65,535 loop turns. The host sends enough lanes for a whole pool.
const NODES_PER_LANE = 8192u;

@compute @workgroup_size(LANES)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let next = (level + 1u) % 3u;
  let first = queue.levels[level].first;
  let size = atomicLoad(&queue.levels[level].size);
  if id.x == 0u {
    let idle = (level + 2u) % 3u;
    queue.levels[next].first = first + size;
    atomicStore(&queue.levels[idle].size, 0u);
    atomicStore(&queue.levels[idle].claimed, 0u);
  }
  for (var freed = 0u; freed < NODES_PER_LANE;) {
    let ticket = atomicAdd(&queue.levels[level].claimed, 1u);
    if ticket >= size {
      break;
    }
    for (var node = queue.entries[first + ticket]; node != NO_NODE; freed++) {
      let children = node_link(node, CHILD);
      // The deleted bit is claimed atomically, so a subtree is queued by one lane only.
      if pool_free(id.x / LANES, node) && children != NO_NODE {
        queue.entries[first + size + atomicAdd(&queue.levels[next].size, 1u)] = children;
      }
      node = node_link(node, SIBLING);
    }
  }
}
