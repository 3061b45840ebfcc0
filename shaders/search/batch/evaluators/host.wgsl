// The evaluator that is a function on the host. The host checks its answers and uploads a row for
// each leaf: the values, and then the logits.

var<storage, read> answers: array<f32>;

fn leaf_results(leaf: Leaf) -> vec4f {
  var results = vec4f();
  for (var player = 0u; player < RESULTS; player++) { // unrollable
    results[player] = answers[leaf.row * (RESULTS + ACTIONS) + player];
  }
  return for_each_player(results, turn_at(leaf));
}

fn leaf_logit(row: u32, state: State, action: u32) -> f32 {
  return answers[row * (RESULTS + ACTIONS) + RESULTS + action];
}
