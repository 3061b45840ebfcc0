// Frees one level of the discarded subtrees, and queues the next.

#include "search/tree/nodes.wgsl"
#include "search/tree/prune_queue.wgsl"

var<uniform> level: u32;

// A lane stops after freeing this many nodes. That keeps eight lanes in lockstep under llvmpipe's
// limit of 65,535 loop iterations, however their sibling lists differ in length. The host
// dispatches enough lanes to free a whole pool.
const NODES_PER_LANE = 2048u;

// Frees a list of siblings with a single reservation in a free list, queues their children, and
// returns the count. The deleted bit is claimed atomically, so only one lane queues each subtree.
fn free_family(first: u32, home: u32, next_level_at: u32) -> u32 {
  var count = 0u;
  for (var node = first; node != NO_NODE && pool_delete(node); node = next_sibling_of(node)) {
    let children = first_child_of(node);
    if children != NO_NODE {
      let size = &queue.levels[(level + 1u) % 3u].size;
      queue.entries[in_queue(next_level_at + atomicAdd(size, 1u))] = children;
    }
    count++;
  }
  let room = pool_make_room(home, count);
  var node = first;
  for (var index = 0u; index < count; index++) {
    pool_put(room, index, node);
    node = next_sibling_of(node);
  }
  return count;
}

@compute @workgroup_size(LANES)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let next = (level + 1u) % 3u;
  let first = queue.levels[level].first;
  let size = atomicLoad(&queue.levels[level].size);
  if id.x == 0u {
    let idle = (level + 2u) % 3u;
    queue.levels[next].first = in_queue(first + size);
    atomicStore(&queue.levels[idle].size, 0u);
    atomicStore(&queue.levels[idle].claimed, 0u);
  }
  for (var freed = 0u; freed < NODES_PER_LANE;) {
    let ticket = atomicAdd(&queue.levels[level].claimed, 1u);
    if ticket >= size {
      break;
    }
    freed += free_family(queue.entries[in_queue(first + ticket)], id.x / LANES, first + size);
  }
}
