// Othello for the search, with the pattern evaluator at the leaves and in the priors.
#include "evaluator.wgsl"
#include "pattern_scales"

fn value_of(discs: f32) -> f32 {
  return 1.0 / (1.0 + exp(-discs / VALUE_SCALE));
}

fn expected_discs(state: State) -> f32 {
  return f32(evaluate(state)) / f32(UNITS_PER_DISC);
}

fn game_outcome(state: State) -> f32 {
  let score = final_score(state);
  return select(value_of(f32(score)), 0.5, score == 0);
}

fn game_evaluate(state: State, seed: u32) -> f32 {
  return value_of(expected_discs(state));
}

fn game_prior(state: State, action: u32) -> f32 {
  return -expected_discs(game_play(state, action)) / PRIOR_SCALE;
}
