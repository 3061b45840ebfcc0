// The sort's second pass, when each bucket's size has become its start.
#include "msm_sort.wgsl"

var<storage, read> buckets: array<u32>;
var<storage, read_write> entries: array<u32>;

fn visit(index: u32, bucket: u32, entry: u32) { entries[buckets[bucket] + ranks[index]] = entry; }
