// Gives each base P its copies 2^(k·doublings)·P, in affine coordinates. One inversion serves all of
// a base's copies, by Montgomery's trick.
#include "Multiples"
#include "point.wgsl"

var<uniform> job: Multiples;
// p − 2
var<storage, read> exponent: array<u32>;
var<storage, read> finite: array<u32>;
var<storage, read_write> points: array<AffineWords>;

fn scaled(p: Point, factor: Coord) -> Point {
  var result = p;
  for (var turn = 0; turn < 3; turn++) {
    result = Point(result.y, result.z, coord_mul(result.x, factor));
  }
  return result;
}

// 1/a is conjugate(a)·norm^(p − 2), because the norm a·conjugate(a) lies in Fq. The first turn
// finds the norm, and the exponent's bits are taken from the lowest up.
fn inverse(a: Coord) -> Coord {
  var result = coord_conjugate(a);
  var power = a;
  var other = result;
  for (var bit = 0u; bit < FQ_BITS; bit++) {
    power = coord_mul(power, other);
    other = power;
    if ((exponent[bit / 32u] >> (bit % 32u)) & 1u) == 1u { result = coord_mul(result, power); }
  }
  return result;
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let index = job.first + id.x;
  if id.x >= job.count || finite[index] == 0u { return; }
  let base = points[index];
  var multiple = Point(coord_unpack(base.x), coord_unpack(base.y), coord_one());
  var denominators: array<CoordWords, MAX_COPIES>;
  // Going up, a copy is multiplied by the product of the earlier denominators. Going down, it is
  // divided by the product of those and its own.
  var product = coord_one();
  for (var copy = 1u; copy < job.copies; copy++) {
    for (var i = 0u; i < job.doublings; i++) { multiple = point_add(multiple, multiple); }
    denominators[copy] = coord_pack(multiple.z);
    let raised = scaled(multiple, product);
    points[index + copy * job.stride] = AffineWords(coord_pack(raised.x), coord_pack(raised.y));
    product = raised.z;
  }
  product = inverse(product);
  for (var copy = job.copies - 1u; copy > 0u; copy--) {
    let raised = points[index + copy * job.stride];
    let affine = scaled(point_unpack(PointWords(raised.x, raised.y, denominators[copy])), product);
    points[index + copy * job.stride] = AffineWords(coord_pack(affine.x), coord_pack(affine.y));
    product = affine.z;
  }
}
