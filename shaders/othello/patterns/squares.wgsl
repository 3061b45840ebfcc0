// Small helpers that the evaluator, its training and the solver share.
#include "rules.wgsl"

fn only(square: u32) -> vec2u {
  return anchored(vec2u(1u, 0u), square);
}

fn without(squares: vec2u, square: u32) -> vec2u {
  return squares & ~only(square);
}

fn swapped(state: State) -> State {
  return State(state.foe, state.own);
}

fn empty_count(state: State) -> u32 {
  return 64u - disc_count(state.own | state.foe);
}
