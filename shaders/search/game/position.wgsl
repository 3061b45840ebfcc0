// Plays a move on the root's position, and tells the host what the rules say about the next.

#include "search/game/checked.wgsl"

struct Position {
  // The results, written only once the game is over.
  results: vec4f,
  // The player to move is in x, and the rest is padding.
  player: vec4u,
  legal: Actions,
  // The legal actions after each action, so that the host can validate two moves in a row without a
  // readback. A game with more than 128 actions has no such list.
  replies: array<vec4u, 128>,
  probabilities: array<f32, 128u * BLOCKS>,
}

// The action to play, or NO_ACTION when the host has written a new position.
var<uniform> action: u32;
var<storage, read_write> states: array<State>;
var<storage, read_write> position: Position;

fn describe_chance(state: State, legal: Actions) {
  var left = legal;
  var total = 0.0;
  for (var outcomes = count_actions(legal); outcomes > 0u; outcomes--) {
    let outcome = take_lowest(&left);
    let probability = checked_probability(state, outcome);
    position.probabilities[outcome] = probability;
    total += probability;
  }
  check_total_probability(total);
}

@compute @workgroup_size(1)
fn play() {
  var state = states[0];
  if action != NO_ACTION {
    state = game_play(state, action);
    states[0] = state;
  }
  let legal = legal_actions(state);
  let over = count_actions(legal) == 0u;
  let next = select(position.player.x ^ 1u, 0u, action == NO_ACTION);
  let player = select(checked_player(state, over), next, ALTERNATING);
  position.legal = legal;
  position.player.x = player;
  if over {
    position.results = checked_outcome(state);
  } else if HAS_CHANCE && player == CHANCE {
    describe_chance(state, legal);
  }
  report_faults(STAGE_PLAY, action);
}

@compute @workgroup_size(LANES)
fn list_replies(@builtin(global_invocation_id) id: vec3u) {
  let word = position.legal.blocks[0][id.x / 32u];
  if ((word >> (id.x % 32u)) & 1u) != 0u {
    position.replies[id.x] = legal_actions(game_play(states[0], id.x)).blocks[0];
  }
  report_faults(STAGE_PLAY, word);
}
