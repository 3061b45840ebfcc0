// A position in atomic words that another workgroup may be rewriting. WGSL orders nothing between
// two words, so each carries a seal in its lowest bit, which alternates from one writing to the
// next. While there is at most one writing under way, words with equal seals belong together.
#include "rules.wgsl"

struct Sealed {
  board: vec4u,
  // The seal, the four bits that the board's seals displaced, and a note of 27 bits.
  rest: u32,
}

const NOTE_SHIFT = 5u;

fn sealed(state: State, note: u32, seal: u32) -> Sealed {
  let board = vec4u(state.own, state.foe);
  let displaced = dot(board & vec4u(1u), vec4u(2u, 4u, 8u, 16u));
  return Sealed((board & vec4u(~1u)) | vec4u(seal), (note << NOTE_SHIFT) | displaced | seal);
}

fn is_whole(words: Sealed, seal: u32) -> bool {
  return all((words.board & vec4u(1u)) == vec4u(seal)) & ((words.rest & 1u) == seal);
}

fn unsealed(words: Sealed) -> State {
  let displaced = (vec4u(words.rest) >> vec4u(1u, 2u, 3u, 4u)) & vec4u(1u);
  let board = (words.board & vec4u(~1u)) | displaced;
  return State(board.xy, board.zw);
}
