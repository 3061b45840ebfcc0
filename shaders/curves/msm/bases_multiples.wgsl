// Gives each base P its copies 2^(k·doublings)·P, in affine coordinates. One inversion serves all of
// a base's copies, by Montgomery's trick.
#include "Multiples"
#include "coord_inverse.wgsl"
#include "point_double.wgsl"

var<uniform> job: Multiples;
var<storage, read> finite: array<u32>;
var<storage, read_write> points: array<CoordWords>;
// The z coordinate of each copy. In a local array they would take most of an invocation's
// registers.
var<storage, read_write> denominators: array<CoordWords>;

fn scaled(p: Point, factor: Coord) -> Point {
  var result = p;
  for (var turn = 0; turn < 3; turn++) {
    result = Point(result.y, result.z, coord_mul(result.x, factor));
  }
  return result;
}

fn denominator_at(number: u32, copy: u32) -> u32 {
  return ((copy - 1u) * job.count + number) * LANES_PER_POINT + own_part();
}

fn load_copy(index: u32, z: Coord) -> Point {
  return Point(coord_unpack(points[affine_at(index, 0u)]), coord_unpack(points[affine_at(index, 1u)]), z);
}

fn store_copy(index: u32, copy: Point) {
  points[affine_at(index, 0u)] = coord_pack(copy.x);
  points[affine_at(index, 1u)] = coord_pack(copy.y);
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
  let number = group.x * POINTS_PER_WORKGROUP + take_part(lane);
  let index = job.first + min(number, job.count - 1u);
  let present = number < job.count && finite[job.first_finite + index - job.first] != 0u;
  var multiple = load_copy(index, coord_one());
  // The first loop multiplies each copy by the product of the earlier copies' z. The second goes
  // back and divides it by the product of those and its own z, which leaves it affine.
  var product = coord_one();
  for (var copy = 1u; copy < job.copies; copy++) {
    for (var i = 0u; i < job.doublings; i++) { multiple = point_double(multiple); }
    if present { denominators[denominator_at(number, copy)] = coord_pack(multiple.z); }
    let raised = scaled(multiple, product);
    if present { store_copy(index + copy * job.stride, raised); }
    product = raised.z;
  }
  product = inverse(product);
  for (var copy = job.copies - 1u; copy > 0u; copy--) {
    let z = coord_unpack(denominators[denominator_at(index - job.first, copy)]);
    let affine = scaled(load_copy(index + copy * job.stride, z), product);
    if present { store_copy(index + copy * job.stride, affine); }
    product = affine.z;
  }
}
