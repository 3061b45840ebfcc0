// Splits scalars into the short parts of an endomorphism, in the form that sums.wgsl reads: a part's
// magnitude shifted up by one bit, with every bit inverted if the part is negative. Inverting the
// bits negates each digit of Booth's recoding, so there is no sign to look up and no carry.
// `parts` must start as zeros, because a scalar that is already short writes only its first.
#include "shorter_scalar.wgsl"

var<storage, read> scalars: array<FrWords>;
var<storage, read_write> parts: array<u32>;

// A part has at most 127 bits, so `high` is zero.
fn cut_digits(scalar: u32, part: u32, low: vec4u, high: vec4u, negative: bool) {
  let sign = select(0u, 0xffffffffu, negative);
  let words = shifted_up(low, 0u, 1u) ^ vec4u(sign);
  let first = (scalar * PARTS + part) * PART_WORDS;
  for (var i = 0u; i < 4u; i++) { parts[first + i] = words[i]; }
  parts[first + 4u] = sign;
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if id.x < arrayLength(&scalars) { cut_shorter(id.x, scalars[id.x]); }
}
