// Wrappers that validate what the game's functions return. The `unchecked_` functions are generated
// for each game by compile.ts, so that every game has the same signatures.

#include "search/game/faults.wgsl"
#include "search/game/moves.wgsl"
#include "search/game/unchecked"

// Allows for rounding in a game's arithmetic.
const SLACK = 1e-4;
// Logits are clamped to this. WGSL does not guarantee infinities, so the softmax's subtractions
// must not overflow.
const MAX_LOGIT = 1e6;

fn is_fraction(value: f32) -> bool {
  return is_number(value) & (value >= -SLACK) & (value <= 1.0 + SLACK);
}

fn checked_results(results: vec4f, kind: u32) -> vec4f {
  for (var player = 0u; player < RESULTS; player++) { // unrollable
    require_that(is_fraction(results[player]), kind, bitcast<u32>(results[player]), player);
  }
  return saturate(results);
}

// Each player's result, or in an alternating game only that of the side to move.
fn checked_outcome(state: State) -> vec4f {
  return checked_results(unchecked_outcome(state), MISTAKE_OUTCOME);
}

fn checked_evaluation(state: State, seed: u32) -> vec4f {
  return checked_results(unchecked_evaluation(state, seed), MISTAKE_EVALUATION);
}

fn checked_prior(state: State, action: u32) -> f32 {
  let logit = game_prior(state, action);
  require_that(is_number(logit), MISTAKE_PRIOR, bitcast<u32>(logit), action);
  return clamp(select(0.0, logit, is_number(logit)), -MAX_LOGIT, MAX_LOGIT);
}

// Once the game is over, `game_player` may say anything.
fn checked_player(state: State, may_be_over: bool) -> u32 {
  let player = unchecked_player(state);
  let valid = (player < PLAYERS) | (HAS_CHANCE & (player == CHANCE));
  require_that(valid | may_be_over, MISTAKE_PLAYER, player, 0u);
  return select(0u, player, valid);
}

fn checked_probability(state: State, action: u32) -> f32 {
  let probability = unchecked_probability(state, action);
  require_that(is_fraction(probability), MISTAKE_PROBABILITY, bitcast<u32>(probability), action);
  return saturate(probability);
}

fn check_total_probability(total: f32) {
  require_that(abs(total - 1.0) <= 10.0 * SLACK, MISTAKE_TOTAL, bitcast<u32>(total), 0u);
}
