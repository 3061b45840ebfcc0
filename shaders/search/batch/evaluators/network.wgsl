// The evaluator that is a `Network`, whose outputs are read on the device. A row has four values
// before their sigmoid, starting with that of the player to move, and then a logit for each action,
// padded to a multiple of four.

#include "search/batch/scores.wgsl"

const ANSWER_WORDS = 4u + (ACTIONS + 3u) / 4u * 4u;

var<storage, read> answers: array<f32>;

fn leaf_results(leaf: Leaf) -> vec4f {
  let turn = turn_at(leaf);
  let mover = select(turn, 0u, by_chance(turn));
  var results = vec4f();
  for (var player = 0u; player < RESULTS; player++) { // unrollable
    results[player] = value_from(answers[leaf.row * ANSWER_WORDS + (player + PLAYERS - mover) % RESULTS]);
  }
  return for_each_player(results, turn);
}

fn leaf_logit(row: u32, state: State, action: u32) -> f32 {
  return checked_score(answers[row * ANSWER_WORDS + 4u + action]);
}
