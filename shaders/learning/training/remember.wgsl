// Stores each game's latest position in the replay buffer. x is the game, and y is an action of the
// policy target or, past those, a word of the input bits.
#include "replay.wgsl"
#include "inputs.wgsl"

// The search's output: a row of `policy_words` for each game, which starts with its policy target.
var<storage, read> searched_policies: array<f32>;
var<uniform> policy_words: u32;

@compute @workgroup_size(GROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if id.x >= replay.games { return; }
  let position = lesson.row * replay.games + id.x;
  if id.y < replay.actions {
    let share = searched_policies[id.x * policy_words + id.y];
    policies[position * replay.actions + id.y] = select(share, pow(max(share, 1e-30), POLICY_POWER), share > 0.0);
    return;
  }
  let word = id.y - replay.actions;
  var bits = 0u;
  for (var x = 0u; x < 8u; x++) {
    let inputs = inputs_at(id.x * replay.feature_words, 8u * word + x);
    bits |= dot(vec4u(inputs), vec4u(1u, 2u, 4u, 8u)) << (4u * x);
  }
  input_bits[position * replay.input_words + word] = bits;
}
