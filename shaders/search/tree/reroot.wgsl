// Moves a root to one of its children.

#include "search/tree/nodes.wgsl"

struct Rerooted {
  root: u32,
  // The list of siblings that is now to be pruned, if there is one.
  discarded: u32,
}

// Detaches the child for `action` as the new root. If there is none, the old root is cleared to
// `flags` and reused, since a full pool could not supply a new node.
fn reroot(root: u32, action: u32, flags: u32) -> Rerooted {
  let first = node_link(root, CHILD);
  var before = vec2u(root, CHILD);
  var child = first;
  while child != NO_NODE && (is_block(child) || node_action(child) != action) {
    before = vec2u(child, SIBLING);
    child = next_sibling_of(child);
  }
  if child == NO_NODE {
    for (var word = 0u; word < POOL_NODE_WORDS; word++) { node_set(root, word, select(0u, flags, word == FLAGS)); }
    return Rerooted(root, first);
  }
  node_set_link(before.x, before.y, next_sibling_of(child));
  node_set_link(child, SIBLING, NO_NODE);
  node_set_link(child, PARENT, NO_NODE);
  return Rerooted(child, root);
}
