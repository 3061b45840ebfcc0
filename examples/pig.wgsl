// Pig, for two players and a die. A player rolls (action 0) for as long as they dare, and holds
// (action 1) to bank the pips. A 1 loses them and ends the turn. The first to bank 50 wins.

#include "random.wgsl"

const GOAL = 50u;

struct State {
  banked: vec2u,
  at_stake: u32,
  player: u32,
  rolling: u32,
}

fn game_player(state: State) -> u32 {
  return select(state.player, CHANCE, state.rolling == 1u);
}

// Chance's actions are the faces, 1 to 6.
fn game_moves(state: State) -> vec4u {
  let choices = select(1u, 3u, state.at_stake > 0u);
  let moves = select(choices, 0x7eu, state.rolling == 1u);
  return vec4u(select(moves, 0u, any(state.banked >= vec2u(GOAL))), 0u, 0u, 0u);
}

fn game_probability(state: State, face: u32) -> f32 {
  return 1.0 / 6.0;
}

fn game_play(state: State, action: u32) -> State {
  if action == 1u {
    var banked = state.banked;
    banked[state.player] += select(state.at_stake, 0u, state.rolling == 1u);
    return State(banked, 0u, 1u - state.player, 0u);
  }
  return State(state.banked, state.at_stake + action, state.player, 1u - state.rolling);
}

fn game_outcome(state: State) -> vec2f {
  return vec2f(state.banked >= vec2u(GOAL));
}

// A playout in which both players hold at 20.
fn game_evaluate(start: State, seed: u32) -> vec2f {
  var state = start;
  var rng = seed;
  while all(state.banked < vec2u(GOAL)) {
    let holds = state.at_stake >= min(20u, GOAL - state.banked[state.player]);
    state = game_play(state, select(u32(holds), 1u + random_below(&rng, 6u), state.rolling == 1u));
  }
  return game_outcome(state);
}

fn game_prior(state: State, action: u32) -> f32 {
  return 0.0;
}

// For a network: the mover's points, the other's and those at stake, each as fours and a remainder.
fn game_feature(state: State, token: u32, feature: u32) -> u32 {
  let counts = vec3u(state.banked[state.player], state.banked[1u - state.player], state.at_stake);
  let points = min(counts[feature / 2u], GOAL);
  return select(points / 4u, points % 4u, feature % 2u == 1u);
}
