// The oracle's scores, where it left them: Q and the value for each token of each row.

#include "search/batch/tokens.wgsl"

var<storage, read> answers: array<vec2f>;

fn checked_score(score: f32) -> f32 {
  require_that(is_number(score), MISTAKE_NETWORK, 0u, 0u);
  return clamp(select(0.0, score, is_number(score)), -1e6, 1e6);
}

fn leaf_results(leaf: Leaf) -> vec4f {
  var results = vec4f();
  for (var player = 0u; player < RESULTS; player++) { // unrollable
    let logit = clamp(checked_score(answers[leaf.row * TOKENS + player].y), -30.0, 30.0);
    results[player] = 1.0 / (1.0 + exp(-logit));
  }
  return for_each_player(results, turn_at(leaf));
}

fn leaf_logit(row: u32, state: State, action: u32) -> f32 {
  return checked_score(answers[row * TOKENS + checked_action_token(state, action)].x);
}
