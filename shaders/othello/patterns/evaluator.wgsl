// The pattern evaluator sums one learned weight for each feature of a position, as in Logistello.
#include "features.wgsl"
#include "weight_words"

// Reads one weight. Each word holds two signed 16-bit weights.
fn visit(entry: u32) -> i32 {
  return bitcast<i32>(weight_word(entry >> 1u) << ((~entry & 1u) << 4u)) >> 16u;
}

// Estimates the final disc difference for the side to move, in units of 1 / UNITS_PER_DISC discs.
// The tables are trained only on positions with a legal move, so a forced pass is played first, and
// a finished game gets its exact score.
fn evaluate(state: State) -> i32 {
  let mobility = mobility_of(state);
  let passes = mobility.x == 0u;
  let mover = State(select(state.own, state.foe, passes), select(state.foe, state.own, passes));
  let sum = visit_features(mover, select(mobility, mobility.yx, passes));
  let estimate = clamp(select(sum, -sum, passes), -64 * UNITS_PER_DISC, 64 * UNITS_PER_DISC);
  return select(estimate, final_score(state) * UNITS_PER_DISC, is_empty(mobility));
}
