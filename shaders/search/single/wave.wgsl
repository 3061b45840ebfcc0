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
  // NO_NODE for a lane that sits this wave out.
  leaf: u32,
  // The last node that the lane's whole bundle went through.
  fork: u32,
  depth: u32,
  seed: u32,
  // What came of locking the leaf.
  lock: u32,
  // Not this lane's: entry i names the i-th lane that won a lock, so `expand` has no idle gaps.
  request: u32,
}

var<storage, read_write> descents: array<Descent>;
// The root's position, and then each lane's leaf's.
var<storage, read_write> states: array<State>;
