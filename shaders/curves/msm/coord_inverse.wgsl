// Inverts a coordinate by Fermat's little theorem. A kernel that includes this declares FQ_BITS.
#include "point.wgsl"

// p − 2
var<uniform> exponent: FqWords;

// 1/a is conjugate(a)·norm^(p − 2), because the norm a·conjugate(a) lies in Fq. The first iteration
// computes the norm and later ones square it, for right-to-left binary exponentiation.
fn inverse(a: Coord) -> Coord {
  var result = coord_conjugate(a);
  var power = a;
  var other = result;
  for (var bit = 0u; bit < FQ_BITS; bit++) {
    power = coord_mul(power, other);
    other = power;
    if ((exponent.quads[bit / 128u][bit / 32u % 4u] >> (bit % 32u)) & 1u) == 1u { result = coord_mul(result, power); }
  }
  return result;
}
