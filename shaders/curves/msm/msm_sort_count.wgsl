// The sort's first pass, which sizes the buckets.
#include "msm_sort.wgsl"

var<storage, read_write> buckets: array<atomic<u32>>;

fn visit(index: u32, bucket: u32, entry: u32) { ranks[index] = atomicAdd(&buckets[bucket], 1u); }
