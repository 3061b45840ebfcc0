// The sort's scatter pass. By now msm_plan.wgsl has replaced each bucket's size with its offset.
#include "msm_sort.wgsl"

var<storage, read> buckets: array<u32>;
var<storage, read_write> entries: array<u32>;

fn visit(key: Key, phase: u32) { entries[buckets[key.bucket] + ranks[key.index]] = key.entry; }

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
  visit_keys(group, lane, 0u);
}
