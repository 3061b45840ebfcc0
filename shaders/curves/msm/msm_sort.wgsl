// A counting sort of the keys. It runs once to size the buckets and, when the sizes have become
// cursors, once more to place the entries. Going row by row keeps the writes within one window's
// memory at a time.
#include "Sort"
#include "msm_tasks.wgsl"

var<uniform> sort: Sort;
var<storage, read> keys: array<u32>;
var<storage, read_write> buckets: array<atomic<u32>>;
var<storage, read_write> entries: array<u32>;

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
  let row = group.y * sort.points;
  // Past the last window with buckets, digits take the next copy of the bases.
  let copy = group.y / sort.windows * sort.points;
  let first = group.x * WORKGROUP * KEYS_PER_INVOCATION + lane;
  let end = min(sort.points, first + WORKGROUP * KEYS_PER_INVOCATION);
  let placing = sort.placing == 1u;
  for (var point = first; point < end; point += WORKGROUP) {
    let key = keys[row + point];
    if key == 0u { continue; }
    let position = atomicAdd(&buckets[key & ~NEGATED], 1u);
    if placing { entries[position] = (copy + point) | (key & NEGATED); }
  }
}
