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

// Evaluates a leaf that was not expanded. It takes the best score one move ahead, so that its value
// is comparable with an expanded leaf's.
fn game_evaluate(state: State, seed: u32) -> f32 {
  var best = -64.0;
  var squares = legal_squares(state);
  loop {
    let square = lowest_square(squares);
    best = max(best, -expected_discs(game_play(state, square)));
    squares = without(squares, square);
    if is_empty(squares) {
      break;
    }
  }
  return value_of(best);
}

fn game_prior(state: State, action: u32) -> f32 {
  return -expected_discs(game_play(state, action)) / PRIOR_SCALE;
}
