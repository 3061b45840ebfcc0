// Checks freshly uploaded points and moves them, in place, to the kernels' curve and Montgomery form.
#include "point.wgsl"
#include "Import"

struct Factors { x: CoordWords, y: CoordWords, b: CoordWords }

var<uniform> job: Import;
var<storage, read> factors: Factors;
var<storage, read_write> points: array<AffineWords>;
var<storage, read_write> finite: array<u32>;
// The complement of 2·index + (1 if merely off the curve) for the first bad point, or zero.
var<storage, read_write> fault: atomic<u32>;

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if id.x >= job.count { return; }
  let index = job.first + id.x;
  let words = points[index];
  let given = Affine(coord_unpack(words.x), coord_unpack(words.y));
  let scale = Affine(coord_unpack(factors.x), coord_unpack(factors.y));

  var moved: Affine;
  var y_squared: Coord;
  var product: Coord;
  for (var turn = 0; turn < 5; turn++) {
    // y, y², x, x², x³
    var a = product;
    var b = product;
    if turn == 0 { a = given.y; b = scale.y; }
    if turn == 2 { a = given.x; b = scale.x; }
    if turn == 4 { b = moved.x; }
    product = coord_mul(a, b);
    if turn == 0 { moved.y = product; }
    if turn == 1 { y_squared = product; }
    if turn == 2 { moved.x = product; }
  }

  let infinite = coord_same(words.x, CoordWords()) && coord_same(words.y, CoordWords());
  let in_field = coord_same(coord_pack(given.x), words.x) && coord_same(coord_pack(given.y), words.y);
  let valid = in_field && coord_same(coord_pack(coord_sub(y_squared, product)), factors.b);
  points[index] = AffineWords(coord_pack(moved.x), coord_pack(moved.y));
  finite[index] = u32(valid);
  if !valid && !infinite { atomicMax(&fault, ~(2u * (job.origin + index) + u32(in_field))); }
}
