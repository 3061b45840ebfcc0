// A batch of leaves: one from each of some roots, for each of its slots.

#include "search/layout"

// The leaf's results are known.
const NO_ROW = 0xffffffffu;
// In `block_and_turn`: they are those of the leaf's own node, and not of somewhere below it.
const EXACT = 1u << 31u;

struct Leaf {
  // Each player's, once they are known.
  results: vec4f,
  // NO_NODE if there is no simulation here.
  node: u32,
  // Its place among the leaves that need an evaluator, which have no gaps between them.
  row: u32,
  // The first block that waits for its priors, if any does, and above that whose turn it is.
  block_and_turn: u32,
  // For `game_evaluate`.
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
