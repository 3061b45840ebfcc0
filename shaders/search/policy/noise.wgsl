// The search's random variates, each a pure function of a seed.

#include "random.wgsl"

// A uniform variate strictly between 0 and 1. `purpose` and `number` select independent draws from
// one seed.
fn fraction_from(seed: u32, purpose: u32, number: u32) -> f32 {
  let word = random_seed(random_seed(seed + purpose) + number);
  return (f32(i32(word >> 9u)) + 0.5) * 0x1p-23f;
}

// Gumbel noise. The argmax of logits plus this noise is a sample from their softmax (Gumbel, 1954).
fn gumbel_variate(fraction: f32) -> f32 {
  return -log(max(-log(fraction), 1e-8));
}

// The logarithm of a Gamma(α) variate: Marsaglia and Tsang's method (2000) for α + 1, times
// u^(1/α). Normalising such variates gives Dirichlet noise. Over 95% of tries are accepted, so the
// loop stops after eight.
fn log_gamma_variate(alpha: f32, seed: u32, purpose: u32, action: u32) -> f32 {
  let d = alpha + 2.0 / 3.0;
  let first = 32u * action;
  var cube = 1.0;
  for (var draw = first + 1u; draw < first + 25u; draw += 3u) {
    let radius = sqrt(max(-2.0 * log(fraction_from(seed, purpose, draw)), 0.0));
    let normal = radius * cos(3.14159265 * fraction_from(seed, purpose, draw + 1u));
    let side = max(1.0 + normal / sqrt(9.0 * d), 1e-6);
    cube = side * side * side;
    let bound = 0.5 * normal * normal + d - d * cube + d * log(cube);
    if log(fraction_from(seed, purpose, draw + 2u)) < bound { break; }
  }
  return log(d * cube) + log(fraction_from(seed, purpose, first)) / alpha;
}

// The point from 0 to 1 at which a chance node's n-th arrival samples its outcome. Multiples of the
// golden ratio have low discrepancy, so visit counts follow the probabilities more closely than
// with random numbers, however many lanes draw at once.
fn chance_point(arrival: u32, offset: u32) -> f32 {
  return f32(i32((arrival * 0x9e3779b9u + offset) >> 8u)) * 0x1p-24f;
}
