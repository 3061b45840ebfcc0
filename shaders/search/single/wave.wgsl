// A wave is one simulation for each lane, in three dispatches: select, expand, evaluate. The tree's
// shape and its proofs change only in `expand` and its statistics only in `evaluate`, so no lane ever
// needs to see, within a dispatch, more than a single word that another lane wrote.

#include "search/single/results.wgsl"
#include "search/single/minimax.wgsl"
#include "search/game/checked.wgsl"
#include "random.wgsl"

const LOCK_UNWANTED = 0u;
const LOCK_WON = 1u;
const LOCK_LOST = 2u;

struct Descent {
  // The node at which selection ended, or NO_NODE if the lane has no simulation in this wave.
  leaf: u32,
  // The last node that the lane's whole bundle went through.
  fork: u32,
  depth: u32,
  seed: u32,
  // The outcome of trying to lock the leaf: one of the LOCK_ constants.
  lock: u32,
  // A separate, compacted list that shares this array: entry i is the i-th lane that won a lock, so
  // the busy lanes of `expand` are contiguous.
  request: u32,
}

var<storage, read_write> descents: array<Descent>;
// Entry 0 is the root's position, and entry 1 + i is the position at lane i's leaf.
var<storage, read_write> states: array<State>;
