// A counting sort of the keys. Sizing the buckets also ranks each key in its bucket, so when the
// sizes have become starts, placing the entries takes no atomic. Going row by row keeps the writes
// within one window's memory at a time.
#include "Sort"
#include "msm_tasks.wgsl"

var<uniform> sort: Sort;
var<storage, read> keys: array<u32>;
var<storage, read_write> ranks: array<u32>;

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
  let row = group.y * sort.points;
  // Past the last window with buckets, digits take the next copy of the bases.
  let copy = group.y / sort.windows * sort.points;
  let first = group.x * WORKGROUP * KEYS_PER_INVOCATION + lane;
  let end = min(sort.points, first + WORKGROUP * KEYS_PER_INVOCATION);
  for (var point = first; point < end; point += WORKGROUP) {
    let key = keys[row + point];
    if key != 0u { visit(row + point, key & ~NEGATED, (copy + point) | (key & NEGATED)); }
  }
}
