// A batch of leaves: one from each of some roots, for each of its slots.

#include "forest/layout"

// The game is over at this leaf.
const NO_ROW = 0xffffffffu;

struct Leaf {
  // Each player's, once they are known.
  results: vec4f,
  // NO_NODE if there is no simulation here.
  node: u32,
  // Its place among the leaves that need an evaluator, which have no gaps between them.
  row: u32,
  // Whose turn it is, plus BELOW_NODE if the position has no node of its own.
  turn: u32,
  seed: u32,
}

const BELOW_NODE = 8u;

struct Leaves {
  rows: atomic<u32>,
  items: array<Leaf>,
}

var<uniform> batch: LeafBatch;
var<storage, read_write> leaves: Leaves;
