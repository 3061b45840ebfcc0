// Divides projective points by their z, and writes infinity as zeros. An invocation takes
// `job.each` points, `job.stride` apart, and inverts only their product (Montgomery's trick).
#include "Points"
#include "coord_inverse.wgsl"

var<uniform> job: Points;
var<storage, read> slots: array<CoordWords>;
var<storage, read_write> points: array<CoordWords>;

struct Denominator { z: Coord, finite: bool }

// Infinity counts as 1, since a zero would wipe out the whole product.
fn denominator_of(index: u32) -> Denominator {
  var words = CoordWords();
  if index < job.count { words = slots[projective_at(index, 2u)]; }
  var result = Denominator(coord_unpack(words), true);
  if in_all_parts(coord_same(words, CoordWords())) { result = Denominator(coord_one(), false); }
  return result;
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
  var index = group.x * POINTS_PER_WORKGROUP + take_part(lane);
  var product = coord_one();
  for (var i = 0u; i < job.each; i++) {
    // The product of the denominators before this one waits where the point's x will go.
    if index < job.count { points[affine_at(index, 0u)] = coord_pack(product); }
    product = coord_mul(product, denominator_of(index).z);
    index += job.stride;
  }
  product = inverse(product);
  for (var i = 0u; i < job.each; i++) {
    index -= job.stride;
    let readable = min(index, job.count - 1u);
    let denominator = denominator_of(index);
    let inverse_z = coord_mul(product, coord_unpack(points[affine_at(readable, 0u)]));
    product = coord_mul(product, denominator.z);
    for (var k = 0u; k < 2u; k++) {
      let quotient = coord_mul(coord_unpack(slots[projective_at(readable, k)]), inverse_z);
      if index < job.count { points[affine_at(index, k)] = coord_pack(coord_times(quotient, i32(denominator.finite))); }
    }
  }
}
