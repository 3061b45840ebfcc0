// The trees. One invocation at a time works on each, so nothing here races but the allocator.
//
// A move gets a node only when it is tried. Until then it is a prior in a block, which is a pool node
// that holds seven. A node's list has its tried moves first, newest first, and then its blocks.

#include "forest/layout"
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

fn next_sibling_of(node: u32) -> u32 {
  return word_of(node, NEXT) & LINK_MASK;
}

fn first_child_of(node: u32) -> u32 {
  if (word_of(node, NEXT) & BLOCK) != 0u { return NO_NODE; }
  return word_of(node, DOWN) & LINK_MASK;
}

// Where a player moves, a node has priors if it has a list, unless they are still on their way.
fn is_expanded(node: u32, down: u32) -> bool {
  return (down & LINK_MASK) != NO_NODE && !(SEVERAL_LEAVES && (word_of(node, NEXT) & AWAITED) != 0u);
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

// NO_NODE if the action has not been tried.
fn child_by(node: u32, action: u32) -> u32 {
  var at = first_tried(node);
  while is_tried(at) && action_of(at.node) != action { at = cursor_at(at.next); }
  return select(NO_NODE, at.node, is_tried(at));
}
