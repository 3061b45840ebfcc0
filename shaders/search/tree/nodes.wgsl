// The nodes of either search. Children form a list through SIBLING; positions are not stored but
// replayed from the root, which keeps a node at 32 bytes for any game.

#include "search/layout"
#include "pool.wgsl"

fn node_get(node: u32, word: u32) -> u32 {
  return atomicLoad(&pool_nodes[pool_word(node, word)]);
}

fn node_set(node: u32, word: u32, value: u32) {
  atomicStore(&pool_nodes[pool_word(node, word)], value);
}

fn node_link(node: u32, word: u32) -> u32 {
  return node_get(node, word) & LINK_MASK;
}

fn first_child_of(node: u32) -> u32 {
  if is_block(node) { return NO_NODE; }
  return node_link(node, CHILD);
}

fn next_sibling_of(node: u32) -> u32 {
  return node_link(node, SIBLING);
}

fn node_set_link(node: u32, word: u32, to: u32) {
  node_set(node, word, (node_get(node, word) & ~LINK_MASK) | to);
}

fn node_action(node: u32) -> u32 {
  return node_get(node, CHILD) >> LINK_BITS;
}

fn is_proven(flags: u32) -> bool {
  return (flags & PROVEN) != 0u;
}

// In a forest, a child list ends with blocks, which hold the priors of moves that have no node yet.
fn is_block(node: u32) -> bool {
  return BLOCK != 0u && (node_get(node, FLAGS) & BLOCK) != 0u;
}
