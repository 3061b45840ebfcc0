// Take one to three stones; whoever takes the last one wins. The self-tests play it.

struct State { stones: u32 }

fn game_moves(state: State) -> vec4u { return vec4u((2u << min(state.stones, 3u)) - 2u, 0u, 0u, 0u); }
fn game_play(state: State, action: u32) -> State { return State(state.stones - action); }
fn game_outcome(state: State) -> f32 { return 0.0; }
fn game_evaluate(state: State, seed: u32) -> f32 { return f32(state.stones % 4u != 0u); }
fn game_prior(state: State, action: u32) -> f32 { return 0.0; }
