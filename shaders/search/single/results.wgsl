// What a node is worth to each player: the mean of its simulations, and what has been proven.
//
// Results are fixed-point vectors with a component for each player, in units of 1 / WIN for
// simulations and 1 / CERTAIN for proofs. A proven node needs no sums, so its exact results reuse
// their words. In an ALTERNATING game one player's result is 1 minus the other's, and one word is
// enough.

#include "search/single/tree.wgsl"

// In an alternating game, BOUNDS holds two lower bounds: that of the player to move in the low 16
// bits, and the opponent's in the high 16. They are in units of this, rounded down, so that both
// fit one atomic word.
const BOUND_STEP = 128u;

fn share_of(results: vec4u, player: u32) -> u32 {
  if ALTERNATING {
    return select(results.x, results.y, player == 1u);
  }
  return dot(results, vec4u(vec4u(0u, 1u, 2u, 3u) == vec4u(player)));
}

// An alternating game's results, where `player` has `share` out of `whole`.
fn split_results(whole: u32, player: u32, share: u32) -> vec4u {
  let first = select(share, whole - share, player == 1u);
  return vec4u(first, whole - first, 0u, 0u);
}

// Four results of 24 bits fill three words: the last is spread over their top bytes.
fn proven_results(node: u32, flags: u32) -> vec4u {
  if ALTERNATING {
    return split_results(CERTAIN, mover_of(flags), node_get(node, SCORE));
  }
  let words = vec3u(node_get(node, SCORE), node_get(node, BOUNDS), node_get(node, SCRATCH));
  return vec4u(words & vec3u(0xffffffu), dot(words >> vec3u(24u), vec3u(1u, 0x100u, 0x10000u)));
}

fn store_proven_results(node: u32, flags: u32, results: vec4u) {
  if ALTERNATING {
    node_set(node, SCORE, share_of(results, mover_of(flags)));
    return;
  }
  let words = results.xyz | ((vec3u(results.w) >> vec3u(0u, 8u, 16u)) << vec3u(24u));
  node_set(node, SCORE, words.x);
  node_set(node, BOUNDS, words.y);
  node_set(node, SCRATCH, words.z);
}

// The results of a proven node, or those that the player to move at a FLOORED one can force. Unless
// the game is alternating, BOUNDS then holds the best proven child.
fn sure_results(node: u32, flags: u32) -> vec4u {
  let proven = is_proven(flags);
  if ALTERNATING {
    let word = node_get(node, select(BOUNDS, SCORE, proven));
    let for_mover = select(CERTAIN - (word & 0xffffu) * BOUND_STEP, word, proven);
    return split_results(CERTAIN, mover_of(flags), for_mover);
  }
  return proven_results(select(node_get(node, BOUNDS), node, proven), flags);
}

// The least and the most that the node can be worth to `player`.
fn bounds_for(node: u32, flags: u32, player: u32) -> vec2u {
  let to_move = player == turn_of(flags);
  if is_proven(flags) | (!ALTERNATING & to_move & ((flags & FLOORED) != 0u)) {
    let sure = share_of(sure_results(node, flags), player);
    return vec2u(sure, select(CERTAIN, sure, is_proven(flags)));
  }
  if ALTERNATING {
    let word = node_get(node, BOUNDS);
    let floors = vec2u(word & 0xffffu, word >> 16u) * BOUND_STEP;
    let own_first = select(floors.yx, floors, to_move);
    return vec2u(own_first.x, CERTAIN - own_first.y);
  }
  return vec2u(0u, CERTAIN);
}

fn mean_of(sum: u32, visits: u32) -> f32 {
  return select(f32(sum) / f32(max(visits, 1u) * WIN), 0.5, visits == 0u);
}

// The node's mean value, from 0 to 1 and clamped to its proven bounds. `player` must be the one who
// moved to it or the one to move there.
fn mean_for(node: u32, flags: u32, player: u32) -> f32 {
  let to_move = player == turn_of(flags);
  let sum = node_get(node, select(SCORE, SCRATCH, to_move & !ALTERNATING));
  let mean = mean_of(sum, node_get(node, VISITS));
  let bounds = vec2f(bounds_for(node, flags, player)) / f32(CERTAIN);
  return clamp(select(mean, 1.0 - mean, to_move & ALTERNATING), bounds.x, bounds.y);
}

fn mean_for_mover(node: u32) -> f32 {
  let flags = node_get(node, FLAGS);
  return mean_for(node, flags, mover_of(flags));
}

fn mean_for_turn(node: u32) -> f32 {
  let flags = node_get(node, FLAGS);
  return mean_for(node, flags, turn_of(flags));
}

// Whether `player` prefers results `a` to `b`: more for itself, then less for the others together,
// then more for the lowest-numbered player to whom it matters. A total order makes proofs unique.
fn prefers(player: u32, a: vec4u, b: vec4u) -> bool {
  let own = vec2u(share_of(a, player), share_of(b, player));
  let sums = vec2u(dot(a, vec4u(1u)), dot(b, vec4u(1u)));
  let in_order = select(select(a.z > b.z, a.y > b.y, a.y != b.y), a.x > b.x, a.x != b.x);
  return select(select(in_order, sums.x < sums.y, sums.x != sums.y), own.x > own.y, own.x != own.y);
}
