// Propagates proofs, one level in each wave. When a node is proven or its bounds tighten, its
// parent is marked STALE, and the next simulation to reach the parent stops there to recompute its
// proof.
//
// An alternating game keeps bounds on each node's result (Cazenave and Saffidine, "Score Bounded
// Monte-Carlo Tree Search", 2010). In any other, each player takes the proven results that it
// prefers (max^n: Luckhardt and Irani, 1986), and chance takes their expectation.

#include "search/single/wave.wgsl"

struct Finding {
  proven: bool,
  floored: bool,
  results: vec4u,
  // The node's bounds changed, so its parent must be revised even if the node is not proven.
  narrowed: bool,
}

// A locked child may be half way through storing its proof, so it counts as unproven. It will mark
// its parent STALE again when it has finished.
fn trusted_flags(child: u32) -> u32 {
  let flags = node_get(child, FLAGS);
  return select(flags, flags & ~PROVEN, (flags & LOCKED) != 0u);
}

fn finished(flags: u32, state: State) -> Finding {
  let results = min(vec4u(round(checked_outcome(state) * f32(CERTAIN))), vec4u(CERTAIN));
  let split = split_results(CERTAIN, turn_of(flags), results.x);
  return Finding(true, false, select(results, split, ALTERNATING), false);
}

fn revise_bounds(node: u32, flags: u32, first_child: u32) -> Finding {
  let player = turn_of(flags);
  var bounds = vec2u();
  for (var child = first_child; child != NO_NODE; child = node_link(child, SIBLING)) {
    bounds = max(bounds, bounds_for(child, trusted_flags(child), player));
  }
  let proven = bounds.x == bounds.y;
  let floors = vec2u(bounds.x, CERTAIN - bounds.y) / BOUND_STEP;
  var narrowed = false;
  if !proven {
    let word = floors.x | (floors.y << 16u);
    narrowed = atomicExchange(&pool_nodes[pool_word(node, BOUNDS)], word) != word;
  }
  for (var child = first_child; child != NO_NODE; child = node_link(child, SIBLING)) {
    let most = CERTAIN - (node_get(child, BOUNDS) & 0xffffu) * BOUND_STEP;
    node_mark(child, select(0u, OUTDONE, most <= bounds.x));
  }
  return Finding(proven, floors.x > 0u, split_results(CERTAIN, player, bounds.x), narrowed);
}

fn revise_choice(node: u32, flags: u32, first_child: u32) -> Finding {
  let player = turn_of(flags);
  var best = NO_NODE;
  var best_results = vec4u();
  var all_proven = true;
  for (var child = first_child; child != NO_NODE; child = node_link(child, SIBLING)) {
    let proven = is_proven(trusted_flags(child));
    let results = proven_results(child, 0u);
    if proven & ((best == NO_NODE) | prefers(player, results, best_results)) {
      best = child;
      best_results = results;
    }
    all_proven = all_proven && proven;
  }
  // A move that gives the player 1 and the others 0 cannot be beaten, so it proves the node by
  // itself.
  let perfect = all(vec2u(share_of(best_results, player), dot(best_results, vec4u(1u))) == vec2u(CERTAIN));
  node_set(node, BOUNDS, best);
  return Finding(all_proven || perfect, best != NO_NODE, best_results, false);
}

fn revise_chance(first_child: u32, state: State) -> Finding {
  // Differences from one outcome are summed, so that equal outcomes give exactly their own result.
  var base = vec4f();
  var sum = vec4f();
  var total = 0.0;
  var all_proven = true;
  for (var child = first_child; child != NO_NODE; child = node_link(child, SIBLING)) {
    let probability = checked_probability(state, node_action(child));
    let results = vec4f(proven_results(child, 0u));
    base = select(base, results, total == 0.0);
    sum += probability * (results - base);
    total += probability;
    let settled = is_proven(trusted_flags(child)) | (probability == 0.0);
    all_proven = all_proven && settled;
  }
  let expected = clamp(base + round(sum / max(total, 1e-30)), vec4f(), vec4f(f32(CERTAIN)));
  return Finding(all_proven, false, vec4u(expected), false);
}

fn revise(node: u32, flags: u32, first_child: u32, state: State) -> Finding {
  if ALTERNATING {
    return revise_bounds(node, flags, first_child);
  }
  if is_chance(flags) {
    return revise_chance(first_child, state);
  }
  return revise_choice(node, flags, first_child);
}

// Stores a finding, and marks the parent STALE if it is affected. The node stays locked until
// `evaluate`.
fn record(node: u32, flags: u32, finding: Finding) {
  if finding.proven {
    store_proven_results(node, flags, finding.results);
  }
  if finding.proven | finding.floored {
    node_mark(node, select(FLOORED, PROVEN, finding.proven));
  }
  if finding.proven | finding.narrowed {
    let parent = node_link(node, PARENT);
    if parent != NO_NODE {
      node_mark(parent, STALE);
    }
  }
}
