// The transposition table for proven bounds. An entry holds the whole position, so a collision can
// lose a bound but never give a wrong one. An entry is written at most once in a dispatch, which is
// what lets its seals (see sealed.wgsl) reveal a torn read.
#include "team.wgsl"
#include "sealed.wgsl"

struct Known {
  board: array<atomic<u32>, 4>,
  // As `Sealed.rest`. The note has a byte for 64 + the lower bound, and one for 64 − the upper.
  rest: atomic<u32>,
  // The last dispatch in which a lane won the right to write here.
  claim: atomic<u32>,
}

// The array is runtime-sized because OpenGL takes a minute to link a long fixed-size array of
// structures.
var<storage, read_write> known: array<Known>;

// Half of the table is kept for positions with many empty squares, so that the far more numerous
// shallow results cannot evict these expensive ones.
fn known_slot(state: State, hash: u32) -> u32 {
  let large = empty_count(state) > LEAF_EMPTIES + 2u;
  return hash % (KNOWN / 2u) + select(0u, KNOWN / 2u, large);
}

// Returns the two bounds as they are stored, or zeros on a miss. Nearly every miss shows in the
// first word, so the others are loaded only if that one matches.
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

// Returns whether the score is proven to be above the threshold (x), or at most the threshold (y).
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
