// A forest's nodes. Only one invocation works on a tree at a time, so only the pool's allocator has
// races to handle.
//
// A move gets a node only when it is first tried. Until then it is just a prior in a "block": a
// pool node that holds seven priors. A node's child list has its tried moves, newest first, and
// then its blocks.

#include "search/tree/nodes.wgsl"

fn node_float(node: u32, word: u32) -> f32 {
  return bitcast<f32>(node_get(node, word));
}

fn node_set_float(node: u32, word: u32, value: f32) {
  node_set(node, word, bitcast<u32>(value));
}

// A player's node is expanded once it has a child list, unless AWAITED says that its priors have
// not been written yet. `down` is its CHILD word.
fn is_expanded(node: u32, down: u32) -> bool {
  return (down & LINK_MASK) != NO_NODE && !(SEVERAL_LEAVES && (node_get(node, SIBLING) & AWAITED) != 0u);
}

// A position in a child list: a node, and its SIBLING word, which also has its flags.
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

// The child for an action, or NO_NODE if the action has not been tried.
fn child_by(node: u32, action: u32) -> u32 {
  var at = first_tried(node);
  while is_tried(at) && node_action(at.node) != action { at = cursor_at(at.next); }
  return select(NO_NODE, at.node, is_tried(at));
}
