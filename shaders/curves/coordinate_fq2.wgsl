// Coordinates of G2: elements re + im·i of Fq[i] / (i² + 1).
#include "Fq.dot2"
#include "Fq.dot4"

struct Coord { re: Fq, im: Fq }
struct CoordWords { re: FqWords, im: FqWords }

fn coord_one() -> Coord { return Coord(FQ_ONE, Fq()); }
fn coord_add(a: Coord, b: Coord) -> Coord { return Coord(fq_add(a.re, b.re), fq_add(a.im, b.im)); }
fn coord_sub(a: Coord, b: Coord) -> Coord { return Coord(fq_sub(a.re, b.re), fq_sub(a.im, b.im)); }
fn coord_times(a: Coord, k: i32) -> Coord { return Coord(fq_times(a.re, k), fq_times(a.im, k)); }
fn coord_times_i(a: Coord) -> Coord { return Coord(fq_neg(a.im), a.re); }
fn coord_carry(a: Coord) -> Coord { return Coord(fq_carry(a.re), fq_carry(a.im)); }
fn coord_unpack(words: CoordWords) -> Coord { return Coord(fq_unpack(words.re), fq_unpack(words.im)); }
fn coord_pack(a: Coord) -> CoordWords { return CoordWords(fq_pack(a.re), fq_pack(a.im)); }

fn coord_same(a: CoordWords, b: CoordWords) -> bool {
  return fq_same(a.re, b.re) && fq_same(a.im, b.im);
}

fn coord_times_b3(a: Coord) -> Coord {
  return coord_add(coord_times(a, B3_REAL), coord_times(coord_times_i(a), B3_IMAGINARY));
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

// a·b + c·d
fn coord_dot(a: Coord, b: Coord, c: Coord, d: Coord) -> Coord {
  var result: Coord;
  for (var part = 0; part < 2; part++) {
    var first = b;
    var second = d;
    if part == 0 {
      first = coord_times_i(b);
      second = coord_times_i(d);
    }
    let sum = fq_dot4(a.re, first.im, a.im, first.re, c.re, second.im, c.im, second.re);
    result = Coord(result.im, sum);
  }
  return result;
}
