// Nim for three, with a die: after each move but the last, a six lets the mover go again. Taking n
// stones is action 50 × n. It stands in, in the self-tests, for any game that has `players` or more
// than 128 actions.

struct State { stones: u32, mover: u32, rolling: u32 }

fn game_player(state: State) -> u32 { return select(state.mover, CHANCE, state.rolling == 1u); }
fn game_probability(state: State, six: u32) -> f32 { return select(5.0, 1.0, six == 1u) / 6.0; }
fn game_prior(state: State, action: u32) -> f32 { return 0.0; }
fn game_outcome(state: State) -> vec3f { return vec3f(vec3u(0u, 1u, 2u) == vec3u(state.mover)); }
fn game_evaluate(state: State, seed: u32) -> vec3f { return game_outcome(state); }

fn game_moves(state: State) -> array<u32, 5> {
  let legal = vec3u(vec3u(state.stones * (1u - state.rolling)) >= vec3u(1u, 2u, 3u));
  return array(3u * state.rolling, legal.x << 18u, 0u, legal.y << 4u, legal.z << 22u);
}

fn game_play(state: State, action: u32) -> State {
  if state.rolling == 1u {
    return State(state.stones, (state.mover + 1u - action) % 3u, 0u);
  }
  let stones = state.stones - action / 50u;
  return State(stones, state.mover, u32(stones > 0u));
}
