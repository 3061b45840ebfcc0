// Loads the base that a sorted entry refers to, negated if its digit is negative.
#include "msm_tasks.wgsl"
#include "point.wgsl"
#include "coordinate_at"

var<storage, read> entries: array<u32>;

fn base_at(position: u32) -> Affine {
  let entry = entries[position];
  let x = coordinate_at(affine_at(entry & ~NEGATED, 0u));
  let y = coordinate_at(affine_at(entry & ~NEGATED, 1u));
  return Affine(x, coord_negate_if(y, entry >= NEGATED));
}

fn projective_base_at(position: u32) -> Point {
  let base = base_at(position);
  return Point(base.x, base.y, coord_one());
}
