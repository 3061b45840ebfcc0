// The shared tree. Children form a list through SIBLING; positions are not stored but replayed
// from the root, which keeps a node at 32 bytes for any game.

#include "search layout"
#include "pool.wgsl"

var<uniform> settings: Settings;
var<storage, read_write> control: Control;

const PROVEN = 1u << 24u;
const PROVEN_VALUE_SHIFT = 16u;
const DRAW = WIN / 2u;
const PRIOR_STEPS = f32((1u << (32u - LINK_BITS)) - 1u);

const PRESSURE_NONE = 0u;
const PRESSURE_RECYCLING = 1u;
const PRESSURE_EXHAUSTED = 2u;

fn node_get(node: u32, word: u32) -> u32 {
  return atomicLoad(&pool_nodes[pool_word(node, word)]);
}

fn node_set(node: u32, word: u32, value: u32) {
  atomicStore(&pool_nodes[pool_word(node, word)], value);
}

fn node_add(node: u32, word: u32, amount: u32) -> u32 {
  return atomicAdd(&pool_nodes[pool_word(node, word)], amount);
}

fn node_link(node: u32, word: u32) -> u32 {
  return node_get(node, word) & LINK_MASK;
}

fn node_set_link(node: u32, word: u32, to: u32) {
  node_set(node, word, (node_get(node, word) & ~LINK_MASK) | to);
}

fn node_action(node: u32) -> u32 {
  return node_get(node, CHILD) >> LINK_BITS;
}

// The square root is stored because small priors need the precision most.
fn prior_in(sibling_word: u32) -> f32 {
  let root = f32(i32(sibling_word >> LINK_BITS)) / PRIOR_STEPS;
  return root * root;
}

fn is_proven(flags: u32) -> bool {
  return (flags & PROVEN) != 0u;
}

fn proven_value(flags: u32) -> u32 {
  return (flags >> PROVEN_VALUE_SHIFT) & 0xffu;
}

// From 0 to 1, for the player whose move led to the node.
fn node_mean(node: u32) -> f32 {
  let flags = node_get(node, FLAGS);
  let visits = node_get(node, VISITS);
  let mean = select(f32(node_get(node, SCORE)) / f32(max(visits, 1u)), f32(DRAW), visits == 0u);
  return select(mean, f32(proven_value(flags)), is_proven(flags)) / f32(WIN);
}

// Rounding never turns a win or a loss into a draw.
fn quantize(value: f32) -> u32 {
  let steps = u32(round(saturate(value) * f32(WIN)));
  return clamp(steps, select(0u, DRAW + 1u, value > 0.5), select(WIN, DRAW - 1u, value < 0.5));
}

// Orders moves for play: proven wins, then the rest by visits and prior, then proven losses.
fn preference(node: u32) -> u32 {
  let flags = node_get(node, FLAGS);
  let visits = node_get(node, VISITS);
  let value = proven_value(flags);
  if is_proven(flags) && value != DRAW {
    return select(0u, 1u << 31u, value > DRAW) + (value << 22u) + (visits >> 2u);
  }
  return (1u << 30u) + (visits << 6u) + (node_get(node, SIBLING) >> 26u);
}

fn preferred_child(node: u32) -> u32 {
  var best = NO_NODE;
  var best_preference = 0u;
  for (var child = node_link(node, CHILD); child != NO_NODE; child = node_link(child, SIBLING)) {
    let candidate = preference(child);
    if best == NO_NODE || candidate > best_preference {
      best = child;
      best_preference = candidate;
    }
  }
  return best;
}
