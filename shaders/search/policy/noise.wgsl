// The draws of a search, each a function of a seed.

#include "random.wgsl"

// Between 0 and 1, and never either. `purpose` and `number` tell apart the draws of one seed.
fn fraction_from(seed: u32, purpose: u32, number: u32) -> f32 {
  let word = random_seed(random_seed(seed + purpose) + number);
  return (f32(i32(word >> 9u)) + 0.5) * 0x1p-23f;
}

// Added to logits, it makes their largest a draw from their softmax (Gumbel, 1954).
fn gumbel_variate(fraction: f32) -> f32 {
  return -log(max(-log(fraction), 1e-8));
}

// The logarithm of a gamma variate, by Marsaglia and Tsang's method (2000) for α + 1, times u^(1/α).
// Such variates over their sum are Dirichlet noise. Over nineteen tries in twenty are accepted.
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

// From 0 to 1, for a node's arrivals in turn: multiples of the golden ratio in place of random
// numbers. So chance's visits follow its probabilities closely, however many lanes draw at once.
fn chance_point(arrival: u32, offset: u32) -> f32 {
  return f32(i32((arrival * 0x9e3779b9u + offset) >> 8u)) * 0x1p-24f;
}
