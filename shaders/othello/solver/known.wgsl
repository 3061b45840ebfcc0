// Bounds that have been proven, by position. An entry holds the whole position, so it is never
// mistaken for another's, and it is written at most once in a dispatch, so its seals can be
// trusted.
#include "team.wgsl"
#include "sealed.wgsl"

struct Known {
  board: array<atomic<u32>, 4>,
  // Its note has a byte for 64 + the lower bound, and one for 64 − the upper bound.
  rest: atomic<u32>,
  // The last dispatch in which a lane won the right to write here.
  claim: atomic<u32>,
}

// OpenGL takes a minute to link a long array of structures whose length is fixed.
var<storage, read_write> known: array<Known>;

// The few large proofs have a part to themselves, where the many small ones cannot replace them.
fn known_slot(state: State, hash: u32) -> u32 {
  let large = empty_count(state) > LEAF_EMPTIES + 2u;
  return hash % (KNOWN / 2u) + select(0u, KNOWN / 2u, large);
}

// Nearly every miss shows in the first word.
fn known_bounds(slot: u32, state: State) -> vec2u {
  var held = Sealed(vec4u(atomicLoad(&known[slot].board[0]), 0u, 0u, 0u), 0u);
  if (held.board.x ^ state.own.x) <= 1u {
    held.board.y = atomicLoad(&known[slot].board[1]);
    held.board.z = atomicLoad(&known[slot].board[2]);
    held.board.w = atomicLoad(&known[slot].board[3]);
    held.rest = atomicLoad(&known[slot].rest);
  }
  let found = unsealed(held);
  let whole = is_whole(held, held.rest & 1u);
  let same = whole & all((found.own == state.own) & (found.foe == state.foe));
  let note = held.rest >> NOTE_SHIFT;
  return select(vec2u(), vec2u(note & 0xffu, note >> 8u), same);
}

// Whether the score is proven to be above the threshold, and whether not to be.
fn recall(state: State, hash: u32, threshold: i32) -> vec2<bool> {
  let bounds = known_bounds(known_slot(state, hash), state);
  return vec2i(bounds) > 64 + vec2i(threshold | 1, -(threshold | 1));
}

fn remember(state: State, hash: u32, threshold: i32, above: bool) {
  let slot = known_slot(state, hash);
  if atomicExchange(&known[slot].claim, epoch) == epoch {
    return;
  }
  let proven = select(vec2i(0, 65 - (threshold | 1)), vec2i(65 + (threshold | 1), 0), above);
  let bounds = max(known_bounds(slot, state), vec2u(proven));
  let words = sealed(state, bounds.x | (bounds.y << 8u), ~atomicLoad(&known[slot].rest) & 1u);
  atomicStore(&known[slot].board[0], words.board.x);
  atomicStore(&known[slot].board[1], words.board.y);
  atomicStore(&known[slot].board[2], words.board.z);
  atomicStore(&known[slot].board[3], words.board.w);
  atomicStore(&known[slot].rest, words.rest);
}
