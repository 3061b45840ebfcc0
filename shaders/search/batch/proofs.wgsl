// MCTS-Solver (Winands, Björnsson and Saito, "Monte-Carlo Tree Search Solver", 2008). A proven
// node's MEAN is the exact result of the player who moved to it. A node has no room for the other
// players' results, so unless two sides alternate, a simulation follows the best line to the end of
// the game to get them. Chance nodes are never proven.

#include "search/batch/nodes.wgsl"

struct Settled {
  // The proven child that is worth most to the player to move, or NO_NODE.
  best: u32,
  value: f32,
  // Whether every legal move has been proven.
  all: bool,
}

fn settled_moves(node: u32) -> Settled {
  var found = Settled(NO_NODE, -2.0, node_float(node, UNTRIED) == 0.0);
  for (var at = first_tried(node); is_tried(at); at = cursor_at(at.next)) {
    let mean = node_float(at.node, MEAN);
    if is_proven(at.next) && mean >= found.value { found = Settled(at.node, mean, found.all); }
    found.all = found.all && is_proven(at.next);
  }
  return found;
}

// Whether proving a child proves its parent with the same results: the move wins, or is the best of
// moves that are all proven. `value` is the child's, for the player who moves to it.
fn settles(parent: u32, child_flags: u32, value: f32) -> bool {
  if HAS_CHANCE && (child_flags & THROWN) != 0u { return false; }
  if value >= 1.0 { return true; }
  if node_float(parent, UNTRIED) != 0.0 { return false; }
  let moves = settled_moves(parent);
  return moves.all && value >= moves.value;
}
