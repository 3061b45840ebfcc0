// Checks uploaded points, and converts them in place to Montgomery form on the isomorphic curve
// that the kernels use. With a nonzero `image_offset` it instead applies an endomorphism to points
// that are already converted, and stores their images that many points further on.
#include "point.wgsl"
#include "Import"

var<uniform> job: Import;
// Laid out as one projective point: the factors of x and y, and the constant of the kernels' curve.
var<storage, read> factors: array<CoordWords>;
var<storage, read_write> points: array<CoordWords>;
var<storage, read_write> finite: array<u32>;
// The first bad point, as ~(2·index + k), where k is 0 for a coordinate outside the field and 1 for
// a point off the curve. The complement lets atomicMax keep the lowest index. Zero means no fault.
var<storage, read_write> fault: atomic<u32>;

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
  let number = group.x * POINTS_PER_WORKGROUP + take_part(lane);
  let present = number < job.count;
  let index = job.first + number;
  let imaging = job.image_offset != 0u;
  var zero = true;
  var reduced = true;
  var y_squared: Coord;
  var moved: Coord;
  var product: Coord;
  for (var turn = 0u; turn < select(5u, 3u, imaging); turn += 1u + u32(imaging)) {
    // y, y², x, x², x³
    let k = u32(turn == 0u);
    let moving = turn == 0u || turn == 2u;
    var a = product;
    var b = moved;
    if moving && present {
      let words = points[affine_at(index, k)];
      a = coord_unpack(words);
      b = coord_unpack(factors[projective_at(0u, k)]);
      zero = zero && coord_same(words, CoordWords());
      reduced = reduced && coord_same(coord_pack(a), words);
      if job.conjugates != 0u { a = coord_conjugate(a); }
    }
    product = coord_mul(a, b);
    if moving { moved = product; }
    if moving && present { points[affine_at(index + job.image_offset, k)] = coord_pack(product); }
    if turn == 1u { y_squared = product; }
  }

  let infinite = in_all_parts(zero);
  let in_field = in_all_parts(reduced);
  let on_curve = coord_same(coord_pack(coord_sub(y_squared, product)), factors[projective_at(0u, 2u)]);
  let valid = in_field & in_all_parts(on_curve);
  if !present || imaging { return; }
  finite[job.first_finite + number] = u32(valid);
  if !valid && !infinite { atomicMax(&fault, ~(2u * (job.origin + job.first_finite + number) + u32(in_field))); }
}
