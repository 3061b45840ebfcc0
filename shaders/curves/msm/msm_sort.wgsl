// A counting sort of the digits by bucket. The counting pass also records each key's rank within
// its bucket, so the scatter pass needs no atomics. A row of the dispatch is one window's digits,
// which keeps the writes within one window's memory at a time.
#include "Sort"
#include "msm_tasks.wgsl"

var<uniform> sort: Sort;
var<storage, read> keys: array<u32>;
var<storage, read_write> ranks: array<u32>;

// Calls the including kernel's `visit` for each of a lane's keys that is not zero.
fn visit_keys(group: vec3u, lane: u32, phase: u32) {
  let row = group.y * sort.points;
  // With precomputed multiples, a higher window reuses a lower one's buckets and reads a shifted
  // copy of the bases. Each copy holds one endomorphism image for each part of a scalar.
  let copy = (group.y / sort.parts / sort.windows * sort.parts + group.y % sort.parts) * sort.points;
  let first = group.x * WORKGROUP * KEYS_PER_INVOCATION + lane;
  let end = min(sort.points, first + WORKGROUP * KEYS_PER_INVOCATION);
  for (var point = first; point < end; point += WORKGROUP) {
    let key = keys[row + point];
    if key != 0u { visit(Key(row + point, key & ~NEGATED, (copy + point) | (key & NEGATED)), phase); }
  }
}

struct Key { index: u32, bucket: u32, entry: u32 }
