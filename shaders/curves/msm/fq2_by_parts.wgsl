// Products in Fq2 that compile quickly: each is a loop around a single inlined fq_dot2.
#include "Fq.dot2"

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
