// New nodes. A root takes them from the pool in runs, which spares the pool's counters and keeps a tree
// together in memory, and gives back what is left when it moves.

#include "forest/nodes.wgsl"
#include "mcts/counters.wgsl"
#include "forest/roots.wgsl"

struct Supply {
  run: PoolRun,
  // The nodes that the root may still use. Some may not have been taken yet.
  credit: u32,
}

var<private> supply: Supply;

fn open_supply(root: u32) {
  let words = vec2u(roots[root].run, roots[root].run_counts);
  supply = Supply(PoolRun(words.y & 0xffffu, words.x >> 1u, (words.x & 1u) != 0u), words.y >> 16u);
}

fn close_supply(root: u32) {
  roots[root].run = (supply.run.first << 1u) | u32(supply.run.fresh);
  roots[root].run_counts = (supply.credit << 16u) | supply.run.length;
}

// The pool keeps headroom for the nodes that are `assured`: each root's priors and first few moves.
fn may_grow(root: u32, nodes: u32, assured: bool) -> bool {
  if supply.credit >= nodes { return true; }
  let wanted = select(max(nodes - supply.credit, forest.run_length), nodes - supply.credit, assured);
  let granted = assured || pool_reserve_leaving(wanted, forest.headroom);
  if granted { supply.credit += wanted; } else { count(root, COUNT_ALLOCATION_FAILURES, 1u); }
  return granted;
}

fn new_node(root: u32) -> u32 {
  if supply.run.length == 0u { supply.run = pool_take(root / LANES, supply.credit); }
  supply.credit--;
  supply.run.length--;
  return pool_node(supply.run, supply.run.length);
}

// `mover` is the player whose move it is. Chance's nodes keep player 0's mean, which nobody reads.
fn add_child(root: u32, parent: u32, action: u32, mover: u32, prior: f32) -> u32 {
  let child = new_node(root);
  let down = word_of(parent, DOWN);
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
fn add_blocks(root: u32, leaf: u32, moves: u32, assured: bool) -> u32 {
  var left = (moves + BLOCK_PRIORS - 1u) / BLOCK_PRIORS;
  var first = NO_NODE;
  if !may_grow(root, left, assured) { return first; }
  loop {
    let block = new_node(root);
    set_word(block, NEXT, POOL_LIVE | BLOCK | first);
    first = block;
    continuing {
      left--;
      break if left == 0u;
    }
  }
  set_link(leaf, DOWN, first);
  if SEVERAL_LEAVES { set_word(leaf, NEXT, word_of(leaf, NEXT) | AWAITED); }
  return first;
}

// A run lasts only until the pool is next settled.
fn return_supply(root: u32) {
  open_supply(root);
  if supply.run.length > 0u {
    let room = pool_make_room(root / LANES, supply.run.length);
    for (var i = 0u; i < supply.run.length; i++) {
      let node = pool_node(supply.run, i);
      set_word(node, NEXT, POOL_DELETED);
      pool_put(room, i, node);
    }
  }
  supply = Supply();
  close_supply(root);
}
