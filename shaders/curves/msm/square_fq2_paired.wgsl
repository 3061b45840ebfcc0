#include "Fq"

// The real part is (re + im)(re − im), and the imaginary one 2·im·re.
fn coord_square(a: Coord) -> Coord {
  let other = other_part(a);
  var left = fq_add(a, a);
  var right = other;
  if is_real() { left = fq_add(a, other); right = fq_sub(a, other); }
  return fq_mul(fq_carry(left), fq_carry(right));
}
