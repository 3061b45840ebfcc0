// Walks from the root to a leaf, leaving a virtual loss on every node of the path.
//
// Reading children is most of the cost, and near the root one more simulation hardly changes their
// scores. So a lane takes a "bundle" of BUNDLE simulations down one path while nodes have many
// visits, and then finishes each separately.

#include "search/single/chooser"
#include "search/single/choose_by_chance.wgsl"

// A bundle stays together while a node has at least this many visits for each of its simulations.
const BUNDLE_SHARE = 64u;
// The budgets of loop iterations for a bundle's shared path, and for the rest of each simulation's
// path. What is left of LOOP_TURNS is for the game's functions.
const SHARED_TURNS = LOOP_TURNS * 2u / 5u;
const OWN_TURNS = select(LOOP_TURNS / 2u / BUNDLE, LOOP_TURNS * 4u / 5u, BUNDLE == 1u);

struct Walk {
  at: Visit,
  first_child: u32,
  state: State,
  depth: u32,
  turns_left: i32,
  invalid: bool,
}

fn at_path_cap(walk: Walk) -> bool {
  return (walk.depth > MAX_DEPTH) | (walk.turns_left < 0);
}

// The wave's first arrival at a stale node stops there to revise it.
fn must_revise(flags: u32) -> bool {
  return (flags & (STALE | PROVEN | IN_FLIGHT_MASK)) == STALE;
}

fn goes_on(walk: Walk, min_visits: u32) -> bool {
  let known = is_proven(walk.at.flags) | must_revise(walk.at.flags);
  let ended = (walk.first_child == NO_NODE) | known | at_path_cap(walk);
  return !ended & (walk.at.visits >= min_visits);
}

fn descend(start: Walk, bundle: u32, min_visits: u32, rng: ptr<function, u32>) -> Walk {
  var walk = start;
  if !goes_on(walk, min_visits) {
    return walk;
  }
  // The test is at the bottom because an adapter that masks off SIMD lanes would otherwise run the
  // body one extra time.
  loop {
    var choice: Choice;
    if is_chance(walk.at.flags) {
      choice = draw_outcome(walk.at, walk.first_child, bundle, walk.state);
    } else {
      choice = choose(walk.at, walk.first_child, bundle, rng);
    }
    walk.invalid = !pool_is_live(choice.child.flags);
    if walk.invalid {
      break;
    }
    walk.at = choice.child;
    walk.at.flags = node_add(walk.at.node, FLAGS, bundle);
    let link = node_get(walk.at.node, CHILD);
    walk.state = game_play(walk.state, link >> LINK_BITS);
    walk.first_child = link & LINK_MASK;
    walk.depth++;
    walk.turns_left -= i32(choice.turns + 1u);
    continuing {
      break if !goes_on(walk, min_visits);
    }
  }
  return walk;
}

// Records the leaf for the next kernels, and locks it if it is to be expanded or revised. `expand`
// has only `room` lanes, so later requests are dropped, and are made again when another wave
// reaches the node.
fn arrive(index: u32, walk: Walk, seed: u32, room: u32) {
  let at = walk.at;
  let revises = must_revise(at.flags);
  var ending = select(COUNT_ENDED_CHILDLESS, COUNT_ENDED_AT_PATH_CAP, at_path_cap(walk));
  ending = select(ending, COUNT_ENDED_INVALID, walk.invalid);
  ending = select(ending, COUNT_ENDED_TERMINAL, is_proven(at.flags) | revises);
  count(index, ending, 1u);
  if !ALTERNATING && at.visits == 0u {
    node_mark(at.node, checked_player(walk.state, true) << TURN_SHIFT);
  }

  // With minimax a new node already has a value, which counts as one visit towards the expansion
  // threshold.
  let looks = at.visits + (at.flags & IN_FLIGHT_MASK) + u32(HAS_MINIMAX);
  let ripe = (walk.depth == 0u) | (looks >= control.threshold);
  var lock = LOCK_UNWANTED;
  if revises | ((ending == COUNT_ENDED_CHILDLESS) & ripe) {
    lock = select(LOCK_LOST, LOCK_WON, (node_mark(at.node, LOCKED) & LOCKED) == 0u);
    if lock == LOCK_WON {
      let request = atomicAdd(&control.requests, 1u);
      descents[request].request = index;
      node_unmark(at.node, select(0u, STALE, request < room));
    }
  }
  descents[index].leaf = at.node;
  descents[index].depth = walk.depth;
  descents[index].seed = seed;
  descents[index].lock = lock;
  states[1u + index] = walk.state;
}

@compute @workgroup_size(LANES / BUNDLE)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let first = id.x * BUNDLE;
  let budget = select(0u, control.budget, control.halt == HALT_RUNNING);
  let bundle = min(budget - min(budget, first), BUNDLE);
  for (var idle = bundle; idle < BUNDLE; idle++) {
    descents[first + idle].leaf = NO_NODE;
  }
  if bundle == 0u {
    return;
  }
  var rng = random_seed(random_seed(control.seed + control.waves * 0x9e3779b9u) + id.x);
  let root = control.root;
  let visits = node_get(root, VISITS);
  var walk = Walk();
  walk.at = Visit(root, node_add(root, FLAGS, bundle), visits, mean_of(node_get(root, SCORE), visits));
  walk.first_child = node_link(root, CHILD);
  walk.state = states[0];
  if BUNDLE > 1u {
    walk.turns_left = i32(SHARED_TURNS);
    walk = descend(walk, bundle, BUNDLE * BUNDLE_SHARE, &rng);
  }
  walk.turns_left = i32(OWN_TURNS);
  let room = max(groups.x / settings.lanes_per_expander, 1u) * LANES;
  for (var member = 0u; member < bundle; member++) {
    let own = descend(walk, 1u, 0u, &rng);
    descents[first + member].fork = walk.at.node;
    arrive(first + member, own, random_seed(rng + member), room);
    walk.at.flags++;
  }
  report_faults(STAGE_SELECT, rng);
}
