// The oracle's scores, where it left them: Q and the value for each token of each row.

#include "search/batch/tokens.wgsl"

var<storage, read> answers: array<vec2f>;

fn checked_score(score: f32) -> f32 {
  require_that(is_number(score), MISTAKE_NETWORK, 0u, 0u);
  return clamp(select(0.0, score, is_number(score)), -MAX_LOGIT, MAX_LOGIT);
}

fn leaf_results(leaf: Leaf) -> vec4f {
  var results = vec4f();
  for (var player = 0u; player < RESULTS; player++) { // unrollable
    let logit = clamp(checked_score(answers[leaf.row * TOKENS + player].y), -30.0, 30.0);
    results[player] = 1.0 / (1.0 + exp(-logit));
  }
  return for_each_player(results, turn_at(leaf));
}

// A bit for each token that an action of this invocation's leaf has read.
var<private> tokens_read: array<u32, (TOKENS + 31u) / 32u>;

fn leaf_logit(row: u32, state: State, action: u32) -> f32 {
  let token = checked_action_token(state, action);
  let bit = 1u << (token % 32u);
  require_that((tokens_read[token / 32u] & bit) == 0u, MISTAKE_SHARED_TOKEN, token, action);
  tokens_read[token / 32u] |= bit;
  return checked_score(answers[row * TOKENS + token].x);
}
