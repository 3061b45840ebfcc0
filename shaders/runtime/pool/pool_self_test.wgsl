// Each lane frees the node that it holds, or else tries to get one.

#include "pool.wgsl"

var<storage, read_write> held: array<u32>;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if held[id.x] == NO_NODE {
    held[id.x] = pool_allocate(id.x / 64u);
  } else {
    // The node goes to a list that other lanes are stealing from, so that pushes race with pops.
    pool_free(3u, held[id.x]);
    held[id.x] = NO_NODE;
  }
}
