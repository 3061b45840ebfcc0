// Scores each lane's leaf, and adds the results to every node from there up to the root.

#include "search/single/wave.wgsl"

// The results that are being backpropagated, of one simulation or of a bundle.
struct Tally {
  count: u32,
  sums: vec4u,
  // Stochastic rounding: this fraction is added before a result is rounded down to a multiple of 1
  // / WIN, so that means are unbiased.
  dither: f32,
  // The mean of the child that the backup has just left, for the player who moved to it.
  mean_below: f32,
}

fn new_tally(count: u32, sums: vec4u, seed: u32) -> Tally {
  // Minimax compares single results, so it rounds to nearest: stochastic rounding would only add
  // noise.
  let dither = select((f32(random_seed(seed) >> 24u) + 0.5) / 256.0, 0.5, HAS_MINIMAX);
  return Tally(count, sums, dither, 1.0);
}

fn in_steps(results: vec4f, tally: Tally) -> vec4u {
  let whole = tally.count * WIN;
  let sums = min(vec4u(results * f32(whole) + tally.dither), vec4u(whole));
  return select(sums, split_results(whole, 0u, sums.x), ALTERNATING);
}

// Each player's result at an unproven leaf, or in an alternating game that of the side to move.
fn estimate(lane: u32, leaf: u32) -> vec4f {
  // With minimax, an expanded leaf takes its value from its children. The root still calls
  // `game_evaluate`, so that the self-test covers that function.
  if HAS_MINIMAX && descents[lane].depth > 0u && node_link(leaf, CHILD) != NO_NODE {
    return vec4f(1.0 - minimax_value(minimax_word_from_children(leaf).x));
  }
  let state = states[1u + lane];
  if count_actions(legal_actions(state)) == 0u {
    return checked_outcome(state);
  }
  return checked_evaluation(state, descents[lane].seed);
}

fn leaf_tally(lane: u32, leaf: u32, flags: u32) -> Tally {
  var tally = new_tally(1u, vec4u(), descents[lane].seed);
  count(lane, select(COUNT_PLAYOUTS, COUNT_KNOWN_RESULTS, is_proven(flags)), 1u);
  if !is_proven(flags) {
    let sums = in_steps(estimate(lane, leaf), tally);
    tally.sums = select(sums, split_results(WIN, turn_of(flags), sums.x), ALTERNATING);
  }
  return tally;
}

fn release(lane: u32, leaf: u32, flags: u32) {
  let lock = descents[lane].lock;
  if lock == LOCK_WON {
    node_unmark(leaf, LOCKED);
  } else if lock == LOCK_LOST {
    let expanded = node_link(leaf, CHILD) != NO_NODE;
    let unproven = select(COUNT_COLLISIONS_FAILED, COUNT_COLLISIONS_EXPANDED, expanded);
    count(lane, select(unproven, COUNT_COLLISIONS_TERMINAL, is_proven(flags)), 1u);
  }
}

// The results to back up through a node. A proven node replaces them with its exact ones. So does a
// node with a proven move that is better than the mean of the simulated one: proven moves get no
// visits, but the player would choose that move.
fn overruled(node: u32, flags: u32, tally: Tally) -> vec4u {
  if (flags & (PROVEN | FLOORED)) == 0u {
    return tally.sums;
  }
  let results = sure_results(node, flags);
  let floor = f32(share_of(results, turn_of(flags))) / f32(CERTAIN);
  let sure = in_steps(vec4f(results) / f32(CERTAIN), tally);
  return select(tally.sums, sure, is_proven(flags) | (tally.mean_below < floor));
}

// Backpropagates a tally from `first` up to but not including `end`, and removes its virtual loss.
fn back_up(first: u32, end: u32, start: Tally) -> Tally {
  var tally = start;
  for (var node = first; node != end; node = node_link(node, PARENT)) {
    let flags = atomicSub(&pool_nodes[pool_word(node, FLAGS)], tally.count);
    tally.sums = overruled(node, flags, tally);
    let added = select(tally.sums, vec4u(), is_proven(flags));
    let share = share_of(added, mover_of(flags));
    let visits = node_add(node, VISITS, tally.count) + tally.count;
    let score = node_add(node, SCORE, share) + share;
    if !ALTERNATING {
      node_add(node, SCRATCH, share_of(added, turn_of(flags)));
    }
    // Other lanes may add between the two atomics above, so this mean can be off by the simulations
    // in flight. That is harmless: it is never stored, and only chooses between the tally's results
    // and the parent's proven lower bound. The stored sums are exact once the dispatch has ended.
    let exact = vec2u(share_of(tally.sums, mover_of(flags)), tally.count);
    let mean = select(vec2u(score, visits), exact, is_proven(flags));
    tally.mean_below = mean_of(mean.x, mean.y);
  }
  return tally;
}

// One lane updates the budget and decides whether to halt. No other lane of this dispatch reads
// what it writes.
fn end_wave(width: u32) {
  control.budget -= min(control.budget, width);
  control.waves++;
  atomicStore(&control.requests, 0u);
  let exhausted = control.pressure == PRESSURE_EXHAUSTED;
  if is_proven(node_get(control.root, FLAGS)) {
    control.halt = HALT_PROVEN;
  } else if exhausted && node_get(control.root, VISITS) >= settings.early_move_visits {
    control.halt = HALT_EARLY;
  }
}

// A bundle's results are summed here and backed up once from its fork, which cuts contention on the
// atomics near the root. Each word holds two players' sums of twelve bits, and the first also has
// the count in its top byte.
var<workgroup> bundle_sums: array<array<atomic<u32>, 2>, LANES / BUNDLE>;

fn add_to_bundle(bundle: u32, sums: vec4u) {
  atomicAdd(&bundle_sums[bundle][0], (1u << 24u) + (sums.y << 12u) + sums.x);
  if PLAYERS > 2u {
    atomicAdd(&bundle_sums[bundle][1], (sums.w << 12u) + sums.z);
  }
}

fn bundle_tally(bundle: u32, seed: u32) -> Tally {
  let words = vec2u(atomicLoad(&bundle_sums[bundle][0]), atomicLoad(&bundle_sums[bundle][1]));
  return new_tally(words.x >> 24u, (words.xxyy >> vec4u(0u, 12u, 0u, 12u)) & vec4u(0xfffu), seed);
}

@compute @workgroup_size(LANES)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let lane = id.x;
  let member = lane % LANES;
  if lane == 0u {
    end_wave(groups.x * LANES);
  }
  let leaf = descents[lane].leaf;
  if leaf != NO_NODE {
    let flags = node_get(leaf, FLAGS);
    release(lane, leaf, flags);
    var tally = leaf_tally(lane, leaf, flags);
    if HAS_MINIMAX {
      let value = share_of(overruled(leaf, flags, tally), mover_of(flags));
      back_up_minimax(leaf, value * MINIMAX_MASK / WIN);
    }
    node_add(leaf, PARENT, 1u << LINK_BITS);
    let fork = select(NO_NODE, descents[lane].fork, BUNDLE > 1u);
    tally = back_up(leaf, fork, tally);
    if BUNDLE > 1u {
      add_to_bundle(member / BUNDLE, overruled(fork, node_get(fork, FLAGS), tally));
    }
  }
  if BUNDLE > 1u {
    workgroupBarrier();
    if member < LANES / BUNDLE {
      let first = lane - member + member * BUNDLE;
      let tally = bundle_tally(member, descents[first].seed);
      back_up(select(descents[first].fork, NO_NODE, tally.count == 0u), NO_NODE, tally);
    }
  }
  report_faults(STAGE_EVALUATE, leaf);
}
