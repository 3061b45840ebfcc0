// Detects torn reads of a position that another workgroup may be rewriting. WGSL's atomics are
// relaxed and order nothing between two words, so each word carries a one-bit version, its seal,
// which alternates from one write to the next. As long as at most one write is under way, words
// with equal seals come from the same write.
#include "rules.wgsl"

struct Sealed {
  board: vec4u,
  // From the lowest bit: the seal, the four board bits that the other seals displaced, and 27 bits
  // of the caller's data, the note.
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
