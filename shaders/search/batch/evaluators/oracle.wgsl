// The evaluator that is an oracle, whose outputs are read on the device: Q and a value for each
// token of each leaf.

#include "search/batch/scores.wgsl"
#include "search/batch/tokens.wgsl"

var<storage, read> answers: array<vec2f>;

fn leaf_results(leaf: Leaf) -> vec4f {
  var results = vec4f();
  for (var player = 0u; player < RESULTS; player++) { // unrollable
    results[player] = value_from(answers[leaf.row * TOKENS + player].y);
  }
  return for_each_player(results, turn_at(leaf));
}

// A bit for each token that an action of this leaf has read, to detect two actions that share one.
var<private> tokens_read: array<u32, (TOKENS + 31u) / 32u>;

fn leaf_logit(row: u32, state: State, action: u32) -> f32 {
  let token = checked_action_token(state, action);
  let bit = 1u << (token % 32u);
  require_that((tokens_read[token / 32u] & bit) == 0u, MISTAKE_SHARED_TOKEN, token, action);
  tokens_read[token / 32u] |= bit;
  return checked_score(answers[row * TOKENS + token].x);
}
