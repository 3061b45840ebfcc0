// Implicit minimax backups, for a game with `valuePerLogit`: each node keeps a minimax value beside
// its mean. Means converge slowly where one reply refutes a move, and minimax trusts single
// evaluations too much, so selection blends the two.

#include "search/single/tree.wgsl"

const HAS_MINIMAX = VALUE_PER_LOGIT != 0.0;

fn minimax_word(node: u32) -> u32 {
  if !HAS_MINIMAX {
    return 0u;
  }
  return node_get(node, SCRATCH);
}

// From 0 to 1, for the player whose move led to the node.
fn minimax_value(word: u32) -> f32 {
  return f32(i32(word)) / f32(MINIMAX_MASK);
}

// A child list starts with this many of the best children, sorted by value. They are first visited
// in that order, so a scan can stop at the first unvisited one: no later child can score higher.
const SORTED_CHILDREN = 8u;
// The lowest bit of a minimax value, set once a simulation has ended at or below the node.
const TRIED = 1u;

fn ends_scan(word: u32, index: u32) -> bool {
  return HAS_MINIMAX & ((word & TRIED) == 0u) & (index < SORTED_CHILDREN);
}

fn value_of_logit(logit: f32) -> f32 {
  return 1.0 / (1.0 + exp(-clamp(logit * VALUE_PER_LOGIT, -20.0, 20.0)));
}

fn first_minimax_word(logit: f32) -> u32 {
  return u32(round(value_of_logit(logit) * f32(MINIMAX_MASK))) & ~TRIED;
}

// The node must have children. Returns its word, and how many of them were read.
fn minimax_word_from_children(node: u32) -> vec2u {
  var best = 0u;
  var child = node_link(node, CHILD);
  var index = 0u;
  loop {
    let word = node_get(child, SCRATCH);
    best = max(best, word);
    child = select(node_link(child, SIBLING), NO_NODE, ends_scan(word, index));
    continuing {
      index++;
      break if child == NO_NODE;
    }
  }
  return vec2u(MINIMAX_MASK - best, index);
}

// Propagates minimax values up from a leaf until one does not change. Two lanes may race at a node,
// and the one with the older view of its children may write last. The node then misses one update
// of this wave, until the next change among its children recomputes it. That is harmless: no proof,
// bound or visit count depends on these words, and every write sets TRIED, so no move is hidden
// from a scan.
fn back_up_minimax(leaf: u32, leaf_word: u32) {
  var node = leaf;
  var word = leaf_word;
  var turns = 0u;
  while atomicExchange(&pool_nodes[pool_word(node, SCRATCH)], word | TRIED) != (word | TRIED) {
    node = node_link(node, PARENT);
    if (node == NO_NODE) | (turns > LOOP_TURNS / 8u) {
      break;
    }
    let found = minimax_word_from_children(node);
    word = found.x;
    turns += found.y;
  }
}
