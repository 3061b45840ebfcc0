// New nodes. Each root has a supply of its own, a list of blocks that resupply.wgsl keeps filled, so
// that a simulation never goes to the pool.

#include "search/batch/nodes.wgsl"
#include "search/batch/roots.wgsl"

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

// `down` is the parent's CHILD word, and `flags` has the player whose move it is, or THROWN. Chance's
// outcomes keep player 0's mean, which nobody reads.
fn add_child(parent: u32, down: u32, action: u32, flags: u32, prior: f32) -> u32 {
  let child = new_node();
  node_set(child, SIBLING, POOL_LIVE | flags | (down & LINK_MASK));
  node_set(child, CHILD, action << LINK_BITS);
  node_set(child, PARENT, parent);
  node_set(child, VISITS, 0u);
  node_set(child, MEAN, 0u);
  node_set_float(child, PRIOR, prior);
  node_set(parent, CHILD, (down & ~LINK_MASK) | child);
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
  node_set(last, SIBLING, POOL_LIVE | BLOCK);
  node_set(leaf, CHILD, down | first);
  if SEVERAL_LEAVES { node_set(leaf, SIBLING, node_get(leaf, SIBLING) | AWAITED); }
  return first;
}
