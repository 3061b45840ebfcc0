// The sort's first pass, which sizes the buckets.
#include "msm_sort.wgsl"

var<storage, read_write> buckets: array<atomic<u32>>;

fn visit(key: Key, phase: u32) { ranks[key.index] = atomicAdd(&buckets[key.bucket], 1u); }

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
  visit_keys(group, lane, 0u);
}
