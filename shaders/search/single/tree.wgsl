// One deep tree, which all lanes share. A node gets all its children at once.

#include "search/tree/nodes.wgsl"

var<uniform> settings: Settings;
var<storage, read_write> control: Control;

// The player whose move led to the node (two bits), and whose turn it is there (three, for CHANCE).
const MOVER_SHIFT = 16u;
const TURN_SHIFT = 18u;
// Flags the principal variation during a round of recycling.
const ON_LINE = 1u << 21u;
// The player to move has a proven lower bound. BOUNDS holds it, or in a game with `players` the
// child that gives it.
const FLOORED = 1u << 22u;
// A child's proof or bounds have changed since this node's were computed.
const STALE = 1u << 23u;
// The move is cut off: its upper bound is no better than a sibling's lower bound, or it is a chance
// outcome with probability zero.
const OUTDONE = 1u << 26u;

const PRIOR_STEPS = f32((1u << (32u - LINK_BITS)) - 1u);

const PRESSURE_NONE = 0u;
const PRESSURE_RECYCLING = 1u;
const PRESSURE_EXHAUSTED = 2u;

fn node_add(node: u32, word: u32, amount: u32) -> u32 {
  return atomicAdd(&pool_nodes[pool_word(node, word)], amount);
}

// Returns the flags as they were.
fn node_mark(node: u32, flags: u32) -> u32 {
  return atomicOr(&pool_nodes[pool_word(node, FLAGS)], flags);
}

fn node_unmark(node: u32, flags: u32) {
  atomicAnd(&pool_nodes[pool_word(node, FLAGS)], ~flags);
}

fn node_set_own_visits(node: u32, visits: u32) {
  node_set(node, PARENT, node_link(node, PARENT) | (visits << LINK_BITS));
}

// Decodes a prior. Its ten bits hold the square root, because small priors need the precision most.
fn prior_in(sibling_word: u32) -> f32 {
  let root = f32(i32(sibling_word >> LINK_BITS)) / PRIOR_STEPS;
  return root * root;
}

// Selection skips a move that is proven or cut off, since more visits could not change the result.
fn is_settled(flags: u32) -> bool {
  return (flags & (PROVEN | OUTDONE)) != 0u;
}

fn mover_of(flags: u32) -> u32 {
  return (flags >> MOVER_SHIFT) & 3u;
}

// Where chance moves, the statistics are player 0's.
fn turn_of(flags: u32) -> u32 {
  return (flags >> TURN_SHIFT) & 3u;
}

fn is_chance(flags: u32) -> bool {
  return HAS_CHANCE & ((flags & (CHANCE << TURN_SHIFT)) != 0u);
}

// A new node's flags. Unless the players alternate, the first lane to arrive adds whose turn it is.
fn first_flags(mover: u32) -> u32 {
  return POOL_LIVE | (mover << MOVER_SHIFT) | select(0u, (mover ^ 1u) << TURN_SHIFT, ALTERNATING);
}
