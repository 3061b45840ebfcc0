// The group law on y² = x³ + b in projective coordinates, by the complete formulas of Renes,
// Costello and Batina (eprint 2015/1060). They hold for any two points of a curve of odd order, which
// all four of ours have, so equal points, opposite points and infinity take no branch.
// A mixed addition is 11 products and 8 reductions. The incomplete XYZZ formulas, at 10 and 9, would
// save only a twentieth of the limb products, and need a second path for equal points.
//
// Field products run in a loop because every call is inlined, and compile time follows code size.
// kernels.ts says when the loops are unrolled. A result overwrites an operand that is no longer needed,
// so that an addition keeps at most seven coordinates in registers beside a product's own.
//
// Bounds, in units of p. A product is at most 1/2 + Σ|a·b|·p/R. The worst case is BN254 in nine
// limbs, where R > 169 p; every other field has R > 1200 p, which outweighs BLS12-381's larger b.
//   G1, where 3b = 9: with x and y up to 1.6 and z up to 1, first products are below 0.52, or 0.57
//   for sums. Then xy and triple_xx are below 1.7, yz and xz 2.2, plus and minus 9.6 and b3_xz 20
//   (26 where 3b = 12), so x and y come out below 1.3, and z below 0.7.
//   G2, where multiplying by 3b gives at most 3 times: with parts of coordinates up to 2.5, first
//   products are below 0.58, or 0.8 for sums. Then xy is below 2, triple_xx 1.8, yz and xz 3.1, plus
//   and minus 8.1 and b3_xz 9.3. A result's products add up to less than 0.97, and it takes at most
//   three reductions, so it stays below 2.5.
// No limb sums more than five carried limbs, where what coord_make_room returns counts as one.
// coord_times_b3 takes one, and gives at most four.
#include "coordinate"

struct Affine { x: Coord, y: Coord }
struct Point { x: Coord, y: Coord, z: Coord }

// Buffers of points are arrays of CoordWords, with a point's coordinates one after another. These
// give the index of the lane's part of coordinate k.
fn affine_at(point: u32, k: u32) -> u32 { return (2u * point + k) * LANES_PER_POINT + own_part(); }
fn projective_at(point: u32, k: u32) -> u32 { return (3u * point + k) * LANES_PER_POINT + own_part(); }

const POINTS_PER_WORKGROUP = WORKGROUP / LANES_PER_POINT;

// For points 1 and 2, xx is x1·x2 and xy is x1·y2 + x2·y1, and so on.
struct Products { xx: Coord, yy: Coord, zz: Coord, xy: Coord, yz: Coord, xz: Coord }

fn combine(t: Products) -> Point {
  let b3_zz = coord_times_b3(t.zz);
  let plus = coord_carry(coord_add(t.yy, b3_zz));
  let minus = coord_carry(coord_sub(t.yy, b3_zz));
  let xy = coord_carry(t.xy);
  let minus_yz = coord_carry(coord_times(t.yz, -1));
  let b3_xz = coord_carry(coord_times_b3(coord_make_room(t.xz)));
  let triple_xx = coord_carry(coord_times(t.xx, 3));
  // x = xy·minus − yz·b3_xz; y = minus·plus + b3_xz·triple_xx; z = plus·yz + triple_xx·xy. With the
  // six operands in a ring that rotates by one, every iteration reads the same four positions, so
  // nothing is indexed dynamically. From the second iteration on, the operand that leaves the front
  // is not needed again, and the previous result takes its place.
  var ring = array(xy, minus, plus, minus_yz, b3_xz, triple_xx);
  var latest = xy;
  for (var turn = 0; turn < 3; turn++) { // unrollable
    let sum = coord_dot(ring[0], ring[1], ring[3], ring[4]);
    ring = array(ring[1], ring[2], coord_negate_if(ring[3], turn == 0), ring[4], ring[5], latest);
    latest = sum;
  }
  return Point(ring[4], ring[5], latest);
}

fn carried_sum(a: Coord, b: Coord) -> Coord { return coord_carry(coord_add(a, b)); }

// Karatsuba: a1·b2 + a2·b1 from (a1 + b1)(a2 + b2), a1·a2 and b1·b2.
fn cross_term(of_sums: Coord, aa: Coord, bb: Coord) -> Coord {
  return coord_sub(of_sums, coord_add(aa, bb));
}

// The six products are those of the two points' x + y, y + z, y, z + x, z and x, in that order. The
// coordinates rotate so that the next factor is always in `y`, and a product overwrites a
// coordinate that is no longer needed.
fn point_add(first: Point, second: Point) -> Point {
  var p = first;
  var q = second;
  var a = carried_sum(p.x, p.y);
  var b = carried_sum(q.x, q.y);
  var xy: Coord;
  for (var turn = 0; turn < 6; turn++) { // unrollable
    let product = coord_mul(a, b);
    if turn == 0 { xy = product; }
    if turn == 2 || turn == 4 { p = Point(p.y, p.z, p.x); q = Point(product, q.z, q.x); }
    a = p.y;
    b = q.y;
    if turn == 0 || turn == 2 { a = carried_sum(a, p.z); b = carried_sum(b, q.z); }
    if (turn & 1) == 1 { p.y = product; }
  }
  let xx = p.y;
  let yy = q.z;
  let zz = q.x;
  return combine(Products(xx, yy, zz, cross_term(xy, xx, yy), cross_term(p.z, yy, zz), cross_term(p.x, xx, zz)));
}

// Mixed addition. Its five products are (x1 + y1)(x2 + y2), z1·x2, x2·x1, z1·y2 and y2·y1. Each
// multiplies `factor` by the front of a rotating array of operands, and overwrites one that is no
// longer needed. `factor` is dead after its product, so the product may use its registers.
fn point_add_affine(p: Point, q: Affine) -> Point {
  var factor = carried_sum(p.x, p.y);
  var ring = array(carried_sum(q.x, q.y), q.x, p.x, q.y, p.y);
  for (var turn = 0; turn < 5; turn++) { // unrollable
    let product = coord_mul(factor, ring[0]);
    factor = p.z;
    if turn == 0 {
      ring = array(ring[1], ring[2], ring[3], ring[4], product);
    } else if (turn & 1) == 1 {
      factor = ring[1];
      ring[1] = coord_add(product, factor);
    } else {
      ring = array(ring[2], ring[3], ring[4], product, ring[1]);
    }
  }
  // The ring now holds the product of the sums, xx, xz, yy and yz.
  return combine(Products(ring[1], ring[3], p.z, cross_term(ring[0], ring[1], ring[3]), ring[4], ring[2]));
}
