// The trees. One invocation at a time works on each, so nothing here races but the allocator.
//
// A move gets a node only when it is tried. Until then it is a prior in a block, which is a pool node
// that holds seven. A node's list has its tried moves first, newest first, and then its blocks.

#include "forest/layout"
#include "mcts/counters.wgsl"
#include "pool.wgsl"

fn word_of(node: u32, word: u32) -> u32 {
  return atomicLoad(&pool_nodes[pool_word(node, word)]);
}

fn set_word(node: u32, word: u32, value: u32) {
  atomicStore(&pool_nodes[pool_word(node, word)], value);
}

fn float_of(node: u32, word: u32) -> f32 {
  return bitcast<f32>(word_of(node, word));
}

fn set_float(node: u32, word: u32, value: f32) {
  set_word(node, word, bitcast<u32>(value));
}

fn set_link(node: u32, word: u32, to: u32) {
  set_word(node, word, (word_of(node, word) & ~LINK_MASK) | to);
}

fn action_of(node: u32) -> u32 {
  return word_of(node, DOWN) >> LINK_BITS;
}

fn is_expanded(node: u32) -> bool {
  return (word_of(node, NEXT) & EXPANDED) != 0u;
}

fn next_sibling_of(node: u32) -> u32 {
  return word_of(node, NEXT) & LINK_MASK;
}

fn first_child_of(node: u32) -> u32 {
  return select(word_of(node, DOWN) & LINK_MASK, NO_NODE, (word_of(node, NEXT) & BLOCK) != 0u);
}

// A place in a node's list. `next` is the NEXT word there.
struct Cursor { node: u32, next: u32 }

fn cursor_at(link: u32) -> Cursor {
  return Cursor(link & LINK_MASK, word_of(link & LINK_MASK, NEXT));
}

fn first_tried(node: u32) -> Cursor {
  return cursor_at(word_of(node, DOWN));
}

fn is_tried(at: Cursor) -> bool {
  return (at.node != NO_NODE) & ((at.next & BLOCK) == 0u);
}

// Growth below a root's own moves must leave the headroom that lets every root go on.
fn may_grow(lane: u32, nodes: u32) -> bool {
  let granted = pool_reserve_leaving(nodes, forest.headroom);
  if !granted { count(lane, COUNT_ALLOCATION_FAILURES, 1u); }
  return granted;
}

// `mover` is the player whose move it is. Chance's nodes keep player 0's mean, which nobody reads.
fn add_child(lane: u32, parent: u32, action: u32, mover: u32, prior: f32) -> u32 {
  let child = pool_node(pool_take(lane / LANES, 1u), 0u);
  let down = word_of(parent, DOWN);
  set_word(child, NEXT, POOL_LIVE | ((mover & 3u) << LINK_BITS) | (down & LINK_MASK));
  set_word(child, DOWN, action << LINK_BITS);
  set_word(child, UP, parent);
  set_word(child, COUNTS, 0u);
  set_word(child, MEAN, 0u);
  set_float(child, PRIOR, prior);
  set_word(parent, DOWN, (down & ~LINK_MASK) | child);
  return child;
}

// NO_NODE if the action has not been tried.
fn child_by(node: u32, action: u32) -> u32 {
  var at = first_tried(node);
  while is_tried(at) && action_of(at.node) != action { at = cursor_at(at.next); }
  return select(NO_NODE, at.node, is_tried(at));
}
