// Definitions shared by the two move choosers of self-play, train_glance.wgsl and
// train_search.wgsl. Each declares `fn choose(state: State, noise: i32, seed: u32) -> Choice`.
#include "evaluator.wgsl"
#include "random.wgsl"

// Random noise of up to this much is added to each move's value, so that games vary among the
// reasonable lines.
const BLUR = 2 * UNITS_PER_DISC;
// Noise this large swamps every value, and so picks a move at random. It also serves as infinity.
const BLINDFOLD = 1 << 20;

struct Choice {
  child: State,
  // These are for the side that chooses: the child's static evaluation, its value after any
  // lookahead, and the best such value among all the moves.
  value: i32,
  looked_ahead: i32,
  best_value: i32,
}

fn blurred(value: i32, noise: i32, seed: u32) -> i32 {
  return value + i32(random_seed(seed) & u32(noise - 1));
}
