// Allocates nodes. Each root has a private free list, its "supply", which resupply.wgsl refills
// from the shared pool between steps. So a simulation never contends for the pool's atomics.

#include "search/batch/nodes.wgsl"
#include "search/batch/roots.wgsl"

// A working copy of the root's `supply`: the list's first node in the low LINK_BITS, and its length
// in the high bits.
var<private> supply: u32;
// Whether this simulation has been refused a node.
var<private> starved: bool;

// Whether the supply can spare this many nodes. Its last `forest.assured` nodes are reserved for
// the root's own priors and first children, so that a root can choose a move even when the pool is
// full.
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

// Puts a new child at the head of its parent's list. `down` is the parent's CHILD word, and `flags`
// has the player who makes the move, or THROWN for an outcome of chance. An outcome's MEAN is
// player 0's, and is never read.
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

// Allocates the blocks that will hold a leaf's priors. Returns the first, or NO_NODE if the supply
// is too short.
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
