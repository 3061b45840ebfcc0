#include "Fq"

// (re + im·i)² = (re + im)(re − im) + 2·re·im·i
fn coord_square(a: Coord) -> Coord {
  let re = fq_mul(fq_carry(fq_add(a.re, a.im)), fq_carry(fq_sub(a.re, a.im)));
  return Coord(re, fq_mul(fq_carry(fq_add(a.re, a.re)), a.im));
}
