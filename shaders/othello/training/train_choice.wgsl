// What both ways of choosing a move share. Each declares
// `fn choose(state: State, noise: i32, seed: u32) -> Choice`.
#include "evaluator.wgsl"
#include "random.wgsl"

// Every choice is blurred by up to this much, so that games spread over the playable lines.
const BLUR = 2 * UNITS_PER_DISC;
const BLINDFOLD = 1 << 20;

struct Choice {
  child: State,
  // All for the side that chooses: the tables' value of the child, the value that it was chosen by,
  // and the best such value of any move.
  value: i32,
  looked_ahead: i32,
  best_value: i32,
}

fn blurred(value: i32, noise: i32, seed: u32) -> i32 {
  return value + i32(random_seed(seed) & u32(noise - 1));
}
