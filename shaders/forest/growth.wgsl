// New nodes. Each root has a supply of its own, a list of blocks that resupply.wgsl keeps filled, so
// that a simulation never goes to the pool.

#include "forest/nodes.wgsl"
#include "forest/roots.wgsl"

// A copy of the root's: the first node, and above it how many there are.
var<private> supply: u32;
// Whether this simulation has been refused a node.
var<private> starved: bool;

// The last of a supply is for what is `assured`: a root's own priors and its first few moves.
fn may_grow(nodes: u32, assured: bool) -> bool {
  let granted = supply >> LINK_BITS >= nodes + select(forest.assured, 0u, assured);
  starved |= !granted;
  return granted;
}

fn new_node() -> u32 {
  let node = supply & LINK_MASK;
  supply = ((supply & ~LINK_MASK) - (1u << LINK_BITS)) | next_sibling_of(node);
  return node;
}

// `down` is the parent's DOWN word, and `mover` the player whose move it is. Chance's nodes keep player
// 0's mean, which nobody reads.
fn add_child(parent: u32, down: u32, action: u32, mover: u32, prior: f32) -> u32 {
  let child = new_node();
  set_word(child, NEXT, POOL_LIVE | (mover << LINK_BITS) | (down & LINK_MASK));
  set_word(child, DOWN, action << LINK_BITS);
  set_word(child, UP, parent);
  set_word(child, COUNTS, 0u);
  set_word(child, MEAN, 0u);
  set_float(child, PRIOR, prior);
  set_word(parent, DOWN, (down & ~LINK_MASK) | child);
  return child;
}

// Room for the priors of a leaf's legal moves. Returns the first block.
fn add_blocks(leaf: u32, down: u32, moves: u32, assured: bool) -> u32 {
  var left = (moves + BLOCK_PRIORS - 1u) / BLOCK_PRIORS;
  if !may_grow(left, assured) { return NO_NODE; }
  let first = supply & LINK_MASK;
  var last = NO_NODE;
  loop {
    last = new_node();
    continuing {
      left--;
      break if left == 0u;
    }
  }
  set_word(last, NEXT, POOL_LIVE | BLOCK);
  set_word(leaf, DOWN, down | first);
  if SEVERAL_LEAVES { set_word(leaf, NEXT, word_of(leaf, NEXT) | AWAITED); }
  return first;
}
