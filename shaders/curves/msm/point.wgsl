// The group law on y² = x³ + b in projective coordinates, by the complete formulas of Renes,
// Costello and Batina (eprint 2015/1060). They hold for any two points of a curve of odd order, which
// all four of ours have, so equal points, opposite points and infinity take no branch.
//
// Products run as turns of a loop because every call is inlined, and compile time follows code size.
// msm_kernels.ts says when they are unrolled.
//
// Bounds, in units of p, given R > 1200 p. A product is at most 1/2 + Σ|a·b| / 1200.
//   G1, where |3b| ≤ 12: with coordinates up to 1, first products are below 0.51. Then xy, yz and
//   triple_xx are below 1.6, plus and minus 12.6 and b3_xz 19, so results are below 0.7.
//   G2, where multiplying by 3b gives at most 4 times: with parts of coordinates up to 2.5, first
//   products are below 0.55. Then xy and yz are below 3.1, triple_xx 1.7, plus and minus 10.6 and
//   b3_xz 12.4. Karatsuba's three sums are below 0.62, 0.62 and 0.95, so results are below 2.2.
// No limb sums more than 36 carried limbs.
#include "coordinate"

struct Affine { x: Coord, y: Coord }
struct Point { x: Coord, y: Coord, z: Coord }
struct AffineWords { x: CoordWords, y: CoordWords }
struct PointWords { x: CoordWords, y: CoordWords, z: CoordWords }

fn point_unpack(words: PointWords) -> Point {
  return Point(coord_unpack(words.x), coord_unpack(words.y), coord_unpack(words.z));
}

fn point_pack(p: Point) -> PointWords {
  return PointWords(coord_pack(p.x), coord_pack(p.y), coord_pack(p.z));
}

// For points 1 and 2, xx is x1·x2 and xy is x1·y2 + x2·y1, and so on.
struct Products { xx: Coord, yy: Coord, zz: Coord, xy: Coord, yz: Coord, xz: Coord }

fn combine(t: Products) -> Point {
  let b3_zz = coord_times_b3(t.zz);
  let plus = coord_carry(coord_add(t.yy, b3_zz));
  let minus = coord_carry(coord_sub(t.yy, b3_zz));
  let xy = coord_carry(t.xy);
  let yz = coord_carry(t.yz);
  let b3_xz = coord_carry(coord_times_b3(t.xz));
  let triple_xx = coord_carry(coord_times(t.xx, 3));
  var sum: Point;
  for (var turn = 0; turn < 3; turn++) { // unrollable
    // x = xy·minus − yz·b3_xz;  y = plus·minus + triple_xx·b3_xz;  z = plus·yz + triple_xx·xy
    var a = plus;
    var b = minus;
    var c = triple_xx;
    var d = b3_xz;
    if turn == 0 { a = xy; c = coord_sub(Coord(), yz); }
    if turn == 2 { b = yz; d = xy; }
    sum = Point(sum.y, sum.z, coord_dot(a, b, c, d));
  }
  return sum;
}

fn carried_sum(a: Coord, b: Coord) -> Coord { return coord_carry(coord_add(a, b)); }

// Karatsuba: a1·b2 + a2·b1 from (a1 + b1)(a2 + b2), a1·a2 and b1·b2.
fn cross_term(of_sums: Coord, aa: Coord, bb: Coord) -> Coord {
  return coord_sub(of_sums, coord_add(aa, bb));
}

fn point_add(p: Point, q: Point) -> Point {
  let p_sums = Point(carried_sum(p.x, p.y), carried_sum(p.y, p.z), carried_sum(p.x, p.z));
  let q_sums = Point(carried_sum(q.x, q.y), carried_sum(q.y, q.z), carried_sum(q.x, q.z));
  var t: Products;
  for (var turn = 0; turn < 6; turn++) { // unrollable
    var a = p.x;
    var b = q.x;
    if turn == 1 { a = p.y; b = q.y; }
    if turn == 2 { a = p.z; b = q.z; }
    if turn == 3 { a = p_sums.x; b = q_sums.x; }
    if turn == 4 { a = p_sums.y; b = q_sums.y; }
    if turn == 5 { a = p_sums.z; b = q_sums.z; }
    t = Products(t.yy, t.zz, t.xy, t.yz, t.xz, coord_mul(a, b));
  }
  let xy = cross_term(t.xy, t.xx, t.yy);
  let yz = cross_term(t.yz, t.yy, t.zz);
  let xz = cross_term(t.xz, t.xx, t.zz);
  return combine(Products(t.xx, t.yy, t.zz, xy, yz, xz));
}

fn point_add_affine(p: Point, q: Affine) -> Point {
  let p_sum = carried_sum(p.x, p.y);
  let q_sum = carried_sum(q.x, q.y);
  var t: Products;
  for (var turn = 0; turn < 5; turn++) { // unrollable
    var a = p.z;
    var b = q.x;
    if turn == 0 { a = p.x; }
    if turn == 1 { a = p.y; }
    if (turn & 1) == 1 { b = q.y; }
    if turn == 2 { a = p_sum; b = q_sum; }
    t = Products(t.yy, t.xy, Coord(), t.yz, t.xz, coord_mul(a, b));
  }
  let xy = cross_term(t.xy, t.xx, t.yy);
  return combine(Products(t.xx, t.yy, p.z, xy, coord_add(t.yz, p.y), coord_add(t.xz, p.x)));
}
