// Frees the least valuable leaves when the pool is nearly full.
//
// All of a node's children are created together, so they are freed together, once all are leaves.
// The parent keeps its statistics and becomes a leaf again. Only parents with fewer visits than the
// expansion threshold qualify, since any other would be expanded again at once. When few qualify
// the threshold rises, which moves memory from abandoned lines to those still being searched.

#include "search/single/line.wgsl"
#include "search/game/counters.wgsl"
#include "events.wgsl"

struct Candidates {
  // A histogram: for each bin of worth, how many leaves its candidates would free.
  leaves: array<atomic<u32>, WORTH_BINS>,
  // Each entry has a candidate node in its low LINK_BITS, and its bin in the high bits.
  entries: array<u32>,
}

var<storage, read_write> candidates: Candidates;

const SCAN_PER_LANE = 16u;

fn free_nodes() -> u32 {
  return pool.header.available - min(atomicLoad(&pool.header.reserved), pool.header.available);
}

fn announce(kind: u32) {
  event_emit(kind, vec4u(free_nodes(), control.threshold, node_get(control.root, VISITS), 0u));
}

// Works out how many nodes this round should free, and marks the principal variation so that it is
// spared.
@compute @workgroup_size(1)
fn survey() {
  let free = free_nodes();
  let short = free < settings.low_water && control.halt == HALT_RUNNING;
  control.wanted = select(0u, 2u * settings.low_water - free, short);
  atomicStore(&control.candidates, 0u);
  if !short {
    return;
  }
  if control.pressure == PRESSURE_NONE {
    control.pressure = PRESSURE_RECYCLING;
    control.pressure_events++;
    announce(EVENT_PRESSURE);
  }
  control.rounds++;
  control.hand = (control.hand + settings.window) % pool.header.capacity;
  var line = Line(control.root, 0u, 0u);
  while follow_line(&line) {
    node_mark(line.node, ON_LINE);
  }
  control.line_end = line.node;
}

// The number of the node's children if all are unproven leaves, and otherwise zero.
fn plain_leaves(node: u32) -> u32 {
  var leaves = 0u;
  for (var child = node_link(node, CHILD); child != NO_NODE; child = node_link(child, SIBLING)) {
    if node_link(child, CHILD) != NO_NODE || is_proven(node_get(child, FLAGS)) {
      return 0u;
    }
    leaves++;
  }
  return leaves;
}

fn consider(node: u32) {
  let flags = node_get(node, FLAGS);
  let parent = node_link(node, PARENT);
  let near_root = parent == NO_NODE || parent == control.root;
  let on_line = (flags & ON_LINE) != 0u;
  if !pool_is_live(flags) || is_proven(flags) || near_root || on_line {
    return;
  }
  // A chance outcome gets no more visits for having a high value, so its value does not protect it.
  let by_chance = is_chance(node_get(parent, FLAGS));
  let advantage = select(mean_for_mover(node) - mean_for_turn(parent), 0.0, by_chance);
  let leaves = plain_leaves(node);
  if advantage > settings.protect_margin || leaves == 0u {
    return;
  }
  // PUCT scores compare only among siblings, so the score is taken relative to the parent's mean.
  let visits = f32(node_get(node, VISITS));
  let reach = settings.exploration * sqrt(f32(node_get(parent, VISITS)));
  let puct = advantage + reach * prior_in(node_get(node, SIBLING)) / (1.0 + visits);
  let worth = 8.0 * log2((1.0 + visits) / f32(control.threshold)) + 32.0 * puct;
  let bin = u32(clamp(worth + 40.0, 0.0, f32(WORTH_BINS - 1u)));
  candidates.entries[atomicAdd(&control.candidates, 1u)] = node | (bin << LINK_BITS);
  atomicAdd(&candidates.leaves[bin], leaves);
}

// Looks for candidates in a window of the pool, which moves on with each round. Most nodes are
// leaves, so each lane first skips to a node that may qualify. Lanes in lockstep then run the
// costly `consider` together.
@compute @workgroup_size(LANES)
fn nominate(@builtin(global_invocation_id) id: vec3u) {
  let end = select(min((id.x + 1u) * SCAN_PER_LANE, settings.window), 0u, control.wanted == 0u);
  let cheap_below = min(control.threshold, settings.recycle_max_visits);
  var offset = id.x * SCAN_PER_LANE;
  while offset < end {
    var found = NO_NODE;
    for (; offset < end && found == NO_NODE; offset++) {
      let slot = control.hand + offset;
      let node = 1u + select(slot, slot - pool.header.capacity, slot >= pool.header.capacity);
      if node_link(node, CHILD) != NO_NODE && node_get(node, VISITS) < cheap_below {
        found = node;
      }
    }
    if found != NO_NODE {
      consider(found);
    }
  }
}

// Picks the highest bin of worth that is to be freed, and raises the expansion threshold if
// recycling is not keeping up.
@compute @workgroup_size(1)
fn decide() {
  if control.wanted == 0u {
    return;
  }
  for (var node = control.line_end; node != NO_NODE; node = node_link(node, PARENT)) {
    node_unmark(node, ON_LINE);
  }
  var leaves = 0u;
  for (var bin = 0u; bin < WORTH_BINS; bin++) {
    if leaves < control.wanted {
      control.cutoff_bin = bin;
    }
    leaves += atomicExchange(&candidates.leaves[bin], 0u);
  }
  let at_limit = control.threshold >= settings.recycle_max_visits;
  let few_candidates = leaves < min(control.wanted, settings.window / 16u + 1u);
  // Expansions used up nearly all that the last round freed, so a race decided which leaves got
  // nodes. A higher threshold leaves that to the visit counts.
  let contested = free_nodes() < settings.low_water / 4u;
  if !at_limit && (few_candidates || contested) {
    control.threshold = min(control.threshold * 5u / 4u + 1u, settings.recycle_max_visits);
    announce(EVENT_THRESHOLD);
  }
  let barren = min(control.barren + settings.window, pool.header.capacity);
  control.barren = select(0u, barren, at_limit && leaves == 0u);
  let exhausted = control.barren == pool.header.capacity && free_nodes() < settings.most_actions;
  if exhausted && control.pressure != PRESSURE_EXHAUSTED {
    announce(EVENT_EXHAUSTED);
  }
  control.pressure = select(PRESSURE_RECYCLING, PRESSURE_EXHAUSTED, exhausted);
}

@compute @workgroup_size(LANES)
fn collapse(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  for (var i = id.x; i < atomicLoad(&control.candidates); i += groups.x * LANES) {
    if candidates.entries[i] >> LINK_BITS > control.cutoff_bin {
      continue;
    }
    let node = candidates.entries[i] & LINK_MASK;
    var leaves = 0u;
    for (var leaf = node_link(node, CHILD); leaf != NO_NODE; leaf = node_link(leaf, SIBLING)) {
      leaves += u32(pool_free(id.x / LANES + control.rounds * groups.x, leaf));
    }
    node_set_link(node, CHILD, NO_NODE);
    node_set_own_visits(node, node_get(node, VISITS));
    let value_bin = min(u32(mean_for_mover(node) * f32(VALUE_BINS)), VALUE_BINS - 1u);
    count(id.x, COUNT_RECYCLED_FAMILIES, 1u);
    count(id.x, COUNT_RECYCLED_LEAVES, leaves);
    count(id.x, COUNT_RECYCLED_VALUES + value_bin, 1u);
    event_tally(EVENT_RECYCLED, leaves);
  }
}
