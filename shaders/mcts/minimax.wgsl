// For a game whose priors are values: each node's minimax value, beside the mean of its results.
// Means converge slowly where one reply refutes a move, and minimax trusts single evaluations too
// much, so selection takes some of each.

#include "tree.wgsl"
#include "value scale"

const HAS_MINIMAX = VALUE_PER_LOGIT != 0.0;

// From 0 to 1, for the player whose move led to the node.
fn minimax_value(node: u32) -> f32 {
  return f32(i32(node_get(node, SCRATCH) & MINIMAX_MASK)) / f32(MINIMAX_MASK);
}

fn minimax_word(value: f32) -> u32 {
  return u32(round(value * f32(MINIMAX_MASK)));
}

fn minimax_word_of_logit(logit: f32) -> u32 {
  return minimax_word(1.0 / (1.0 + exp(-clamp(logit * VALUE_PER_LOGIT, -20.0, 20.0))));
}

fn minimax_word_from_children(node: u32) -> u32 {
  var best = 0u;
  for (var child = node_link(node, CHILD); child != NO_NODE; child = node_link(child, SIBLING)) {
    best = max(best, node_get(child, SCRATCH) & MINIMAX_MASK);
  }
  return MINIMAX_MASK - best;
}

// Goes up from a leaf for as long as a value changes. Lanes that meet may leave a stale value, which
// the next change below it mends; it only guides the search, and proves nothing.
fn back_up_minimax(leaf: u32, leaf_word: u32) {
  var node = leaf;
  var word = leaf_word;
  while atomicExchange(&pool_nodes[pool_word(node, SCRATCH)], word) != word {
    node = node_get(node, PARENT);
    if node == NO_NODE {
      break;
    }
    word = minimax_word_from_children(node);
  }
}
