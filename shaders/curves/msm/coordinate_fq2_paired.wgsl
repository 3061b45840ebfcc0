// Coordinates of G2, re + im·i in Fq[i] / (i² + 1), of which a lane holds one part.
#include "Fq.dot2"
#include "lanes_paired.wgsl"
#include "coordinate_part.wgsl"

fn is_real() -> bool { return own_part() == 0u; }

fn coord_one() -> Coord { return fq_times(FQ_ONE, i32(is_real())); }
fn coord_conjugate(a: Coord) -> Coord { return fq_negate_if(a, !is_real()); }

fn coord_times_b3(a: Coord) -> Coord {
  let cross = fq_times(other_part(a), select(B3_IMAGINARY, -B3_IMAGINARY, is_real()));
  return fq_add(fq_times(a, B3_REAL), cross);
}

// The real part is a.re·b.re − a.im·b.im, and the imaginary one a.im·b.re + a.re·b.im.
fn coord_mul(a: Coord, b: Coord) -> Coord {
  let other_a = fq_negate_if(other_part(a), is_real());
  let other_b = other_part(b);
  var b_real = b;
  var b_imaginary = other_b;
  if !is_real() { b_real = other_b; b_imaginary = b; }
  return fq_dot2(a, b_real, other_a, b_imaginary);
}

// a·b + c·d. The loop keeps coord_mul from being inlined twice, and the first product overwrites a
// to save registers.
fn coord_dot(a: Coord, b: Coord, c: Coord, d: Coord) -> Coord {
  var held = a;
  for (var turn = 0; turn < 2; turn++) {
    var left = held;
    var right = b;
    if turn == 1 { left = c; right = d; }
    held = fq_add(fq_times(held, turn), coord_mul(left, right));
  }
  return fq_carry(held);
}
