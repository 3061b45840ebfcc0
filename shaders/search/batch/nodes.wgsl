// The trees. One invocation at a time works on each, so nothing here races but the allocator.
//
// A move gets a node only when it is tried. Until then it is a prior in a block, which is a pool node
// that holds seven. A node's list has its tried moves first, newest first, and then its blocks.

#include "search/tree/nodes.wgsl"

fn node_float(node: u32, word: u32) -> f32 {
  return bitcast<f32>(node_get(node, word));
}

fn node_set_float(node: u32, word: u32, value: f32) {
  node_set(node, word, bitcast<u32>(value));
}

// Where a player moves, a node has priors if it has a list, unless they are still on their way.
fn is_expanded(node: u32, down: u32) -> bool {
  return (down & LINK_MASK) != NO_NODE && !(SEVERAL_LEAVES && (node_get(node, SIBLING) & AWAITED) != 0u);
}

// A place in a node's list. `next` is the SIBLING word there.
struct Cursor { node: u32, next: u32 }

fn cursor_at(link: u32) -> Cursor {
  return Cursor(link & LINK_MASK, node_get(link & LINK_MASK, SIBLING));
}

fn first_tried(node: u32) -> Cursor {
  return cursor_at(node_get(node, CHILD));
}

fn is_tried(at: Cursor) -> bool {
  return (at.node != NO_NODE) & ((at.next & BLOCK) == 0u);
}

// NO_NODE if the action has not been tried.
fn child_by(node: u32, action: u32) -> u32 {
  var at = first_tried(node);
  while is_tried(at) && node_action(at.node) != action { at = cursor_at(at.next); }
  return select(NO_NODE, at.node, is_tried(at));
}
