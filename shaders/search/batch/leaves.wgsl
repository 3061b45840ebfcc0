// A batch of leaves on their way from selection to backup. Each root has one entry for each "slot",
// which is one of its simulations in flight.

#include "search/layout"

// The `row` of a leaf that needs no evaluation, because its game is over or its node is proven.
const NO_ROW = 0xffffffffu;
// A flag in `block_and_turn`: the results are exact for the leaf's own node, which may be marked as
// proven. It is clear if the simulation went on below that node.
const EXACT = 1u << 31u;

struct Leaf {
  // Each player's result, once it is known.
  results: vec4f,
  // The node that backup starts from, or NO_NODE if this slot has no simulation.
  node: u32,
  // The leaf's index in the evaluator's batch, which is compacted to the leaves that need
  // evaluation.
  row: u32,
  // The low LINK_BITS hold the first of the blocks that await the leaf's priors, or NO_NODE. The
  // bits above hold the player to move.
  block_and_turn: u32,
  // The seed that is passed to `game_evaluate`.
  seed: u32,
}

fn turn_at(leaf: Leaf) -> u32 {
  return (leaf.block_and_turn & ~EXACT) >> LINK_BITS;
}

struct Leaves {
  rows: atomic<u32>,
  items: array<Leaf>,
}

var<uniform> batch: LeafBatch;
var<storage, read_write> leaves: Leaves;
