// Coordinates of G2: elements re + im·i of Fq[i] / (i² + 1).
#include "Fq.dot2"
#include "lanes_single.wgsl"

struct Coord { re: Fq, im: Fq }
struct CoordWords { re: FqWords, im: FqWords }

fn coord_one() -> Coord { return Coord(FQ_ONE, Fq()); }
fn coord_add(a: Coord, b: Coord) -> Coord { return Coord(fq_add(a.re, b.re), fq_add(a.im, b.im)); }
fn coord_sub(a: Coord, b: Coord) -> Coord { return Coord(fq_sub(a.re, b.re), fq_sub(a.im, b.im)); }
fn coord_times(a: Coord, k: i32) -> Coord { return Coord(fq_times(a.re, k), fq_times(a.im, k)); }
fn coord_times_i(a: Coord) -> Coord { return Coord(fq_negate_if(a.im, true), a.re); }
fn coord_conjugate(a: Coord) -> Coord { return Coord(a.re, fq_negate_if(a.im, true)); }
fn coord_carry(a: Coord) -> Coord { return Coord(fq_carry(a.re), fq_carry(a.im)); }
fn coord_unpack(words: CoordWords) -> Coord { return Coord(fq_unpack(words.re), fq_unpack(words.im)); }
fn coord_pack(a: Coord) -> CoordWords { return CoordWords(fq_pack(a.re), fq_pack(a.im)); }

fn coord_negate_if(a: Coord, negate: bool) -> Coord {
  return Coord(fq_negate_if(a.re, negate), fq_negate_if(a.im, negate));
}

fn coord_same(a: CoordWords, b: CoordWords) -> bool {
  return fq_same(a.re, b.re) && fq_same(a.im, b.im);
}

fn coord_times_b3(a: Coord) -> Coord {
  return coord_add(coord_times(a, B3_REAL), coord_times(Coord(fq_neg(a.im), a.re), B3_IMAGINARY));
}

// Each part of a product is a sum of products in Fq with one reduction. The real part of a·b is
// the imaginary part of a·(b·i), so both come from one copy of the code.
fn coord_mul(a: Coord, b: Coord) -> Coord {
  var result: Coord;
  for (var part = 0; part < 2; part++) {
    var right = b;
    if part == 0 { right = coord_times_i(b); }
    result = Coord(result.im, fq_dot2(a.re, right.im, a.im, right.re));
  }
  return result;
}

fn sum_of_parts(a: Coord) -> Fq { return fq_carry(fq_add(a.re, a.im)); }

// a·b + c·d by Karatsuba, from the real parts, the imaginary parts and their sums.
fn coord_dot(a: Coord, b: Coord, c: Coord, d: Coord) -> Coord {
  let of_sums = array(sum_of_parts(a), sum_of_parts(b), sum_of_parts(c), sum_of_parts(d));
  var dots: array<Fq, 3>;
  for (var turn = 0; turn < 3; turn++) {
    var f = of_sums;
    if turn == 0 { f = array(a.re, b.re, c.re, d.re); }
    if turn == 1 { f = array(a.im, b.im, c.im, d.im); }
    dots = array(dots[1], dots[2], fq_dot2(f[0], f[1], f[2], f[3]));
  }
  return coord_carry(Coord(fq_sub(dots[0], dots[1]), fq_sub(dots[2], fq_add(dots[0], dots[1]))));
}
