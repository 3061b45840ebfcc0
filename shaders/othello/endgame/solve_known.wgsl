// Bounds that have been proven, by position: the transposition table. An entry holds the whole
// position, so it is never mistaken for another's. Only the leaves kernel writes and only the branch
// kernel reads, which is what makes entries of several words safe.
#include "squares.wgsl"
#include "solver_layout"

struct Known {
  state: State,
  // 64 + the lower bound in the low half, and 64 − the upper bound in the high half.
  bounds: u32,
  // The last round in which a lane won the right to write here.
  claim: atomic<u32>,
}

// OpenGL takes a minute to link a long array of structures whose length is fixed.
var<storage, read_write> known: array<Known>;

// The few large proofs have a part to themselves, where the many small ones cannot replace them.
fn known_slot(state: State, hash: u32) -> u32 {
  let large = empty_count(state) > LEAF_EMPTIES + 2u;
  return hash % (KNOWN / 2u) + select(0u, KNOWN / 2u, large);
}

fn known_bounds(slot: u32, state: State) -> vec2u {
  let held = known[slot].state;
  let bounds = select(0u, known[slot].bounds, all((held.own == state.own) & (held.foe == state.foe)));
  return vec2u(bounds & 0xffffu, bounds >> 16u);
}

// Whether the score is known to be above the threshold, and whether below.
fn recall(state: State, hash: u32, threshold: i32) -> vec2<bool> {
  return vec2i(known_bounds(known_slot(state, hash), state)) > 64 + vec2i(threshold, -threshold);
}

fn remember(state: State, hash: u32, threshold: i32, above: bool, round: u32) {
  let slot = known_slot(state, hash);
  if atomicExchange(&known[slot].claim, round) == round {
    return;
  }
  let proven = select(vec2i(0, 65 - threshold), vec2i(65 + threshold, 0), above);
  let bounds = max(known_bounds(slot, state), vec2u(proven));
  known[slot].state = state;
  known[slot].bounds = bounds.x | (bounds.y << 16u);
}
