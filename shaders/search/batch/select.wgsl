// Walks from each root to a leaf, which is a new node unless the game is over or the pool is full.
// It goes on through chance, so an evaluator sees only positions in which a player moves.

#include "search/batch/choose.wgsl"
#include "search/batch/growth.wgsl"
#include "search/batch/leaves.wgsl"
#include "search/batch/positions.wgsl"
// Declares `at_once(leaf, state)`. With an evaluator that needs no kernel of its own, it backs the
// leaf up here and returns true.
#include "search/batch/at once"

struct Descent {
  state: State,
  node: u32,
  // The CHILD word of `node`.
  down: u32,
  turn: u32,
  depth: u32,
  // A hash of the path's actions, which gives each chance node its own sequence of outcomes.
  path: u32,
  // The loop iterations that this descent may still use.
  turns_left: i32,
  // False once the descent has passed a chance outcome for which no node could be allocated.
  stored: bool,
  // Whether the descent can stop because `node` is proven. That needs an alternating game, where
  // MEAN gives both players' results.
  known: bool,
}

var<private> walk: Descent;

fn arrive_at(node: u32, down: u32) {
  if SEVERAL_LEAVES { node_set(node, VISITS, node_get(node, VISITS) + (1u << LINK_BITS)); }
  walk.node = node;
  walk.down = down;
}

fn take(action: u32) {
  walk.state = game_play(walk.state, action);
  walk.turn = turn_after(walk.turn, walk.state);
  walk.path = random_seed(walk.path + action);
  walk.depth++;
}

fn is_cut() -> bool {
  return (walk.depth >= MAX_DEPTH) | (walk.turns_left < 0);
}

fn take_child(child: u32) {
  arrive_at(child, node_get(child, CHILD));
  walk.known = PROOFS && ALTERNATING && is_proven(node_get(child, FLAGS));
  take(walk.down >> LINK_BITS);
}

fn has_choice() -> bool {
  return (walk.stored & !walk.known & !is_cut() & !by_chance(walk.turn)) && is_expanded(walk.node, walk.down);
}

// A node's untried move with the highest prior. `index` is its rank among the legal actions.
struct Favourite { first_block: u32, index: u32, place: Place, prior: f32 }

// Descends through existing children. If selection prefers an untried move, it stops and returns
// that move. Otherwise the result's `first_block` is NO_NODE.
fn follow() -> Favourite {
  var favourite = Favourite();
  if !has_choice() { return favourite; }
  loop {
    let survey = survey_of(walk.node, walk.down);
    var total = 1.0;
    if GUMBEL_BELOW { total = total_improved(walk.node, survey); }
    let index = favourite_of(walk.node);
    let place = place_of(survey.first_block, index);
    let prior = prior_at(place);
    let best = best_tried(survey, total, PROOFS && is_proven(survey.common_flags) && prior == 0.0);
    walk.turns_left -= i32(3u * survey.tried + ACTIONS / BLOCK_PRIORS + 8u);
    let widens = (prior > 0.0) & (urgency(survey, untried_move(prior), total) > best.urgency);
    if widens && may_grow(1u, (walk.depth == 0u) & (survey.tried < forest.considered)) {
      favourite = Favourite(survey.first_block, index, place, prior);
      break;
    }
    if best.child == NO_NODE { break; }
    take_child(best.child);
    continuing {
      break if !has_choice();
    }
  }
  return favourite;
}

fn try_move(favourite: Favourite, legal: Actions) -> u32 {
  var left = legal;
  for (var skip = favourite.index; skip > 0u; skip--) { take_lowest(&left); }
  let action = take_lowest(&left);
  let child = add_child(walk.node, walk.down, action, walk.turn << LINK_BITS, favourite.prior);
  node_set(favourite.place.block, favourite.place.word, 0u);
  recount_untried(walk.node, favourite.first_block);
  arrive_at(child, action << LINK_BITS);
  return action;
}

fn throw_dice(legal: Actions) -> u32 {
  let counts = node_get(walk.node, VISITS);
  let arrival = (counts & LINK_MASK) + (counts >> LINK_BITS);
  let outcome = outcome_at(walk.state, legal, chance_point(arrival, walk.path));
  if walk.stored {
    var child = child_by(walk.node, outcome);
    if child == NO_NODE && may_grow(1u, false) { child = add_child(walk.node, walk.down, outcome, THROWN, 1.0); }
    walk.stored = child != NO_NODE;
    if walk.stored { arrive_at(child, node_get(child, CHILD)); }
  }
  return outcome;
}

fn descend() {
  loop {
    let favourite = follow();
    if favourite.first_block == NO_NODE && (!by_chance(walk.turn) || is_cut()) { break; }
    let legal = legal_actions(walk.state);
    var action = 0u;
    if !by_chance(walk.turn) {
      action = try_move(favourite, legal);
    } else if count_actions(legal) > 0u {
      action = throw_dice(legal);
    } else {
      break;
    }
    take(action);
    walk.turns_left -= i32(2u * count_actions(legal) + 8u);
    continuing {
      break if !HAS_CHANCE;
    }
  }
}

fn take_candidate(root: u32, considered: u32, simulation: u32) {
  let turn = halving_turn(considered, simulation, forest.simulations);
  if turn.rivals_end > turn.place + 1u {
    let survey = survey_of(walk.node, node_get(walk.node, CHILD));
    let best = best_candidate(root, survey, turn.place, turn.rivals_end);
    let displaced = roots[root].candidates[turn.place];
    roots[root].candidates[turn.place] = roots[root].candidates[best];
    roots[root].candidates[best] = displaced;
  }
  take_child(roots[root].candidates[turn.place].node);
}

// Whether the second simulation of a pair must wait for the next step. Candidates have disjoint
// subtrees, so it depends on the first only when sequential halving has to compare their values.
fn must_wait(considered: u32, budget: u32) -> bool {
  let turn = halving_turn(max(considered, 1u), forest.simulations - budget, forest.simulations);
  return turn.rivals_end > turn.place + 1u;
}

fn leaf_reached(root: u32) -> Leaf {
  let moves = count_actions(legal_actions(walk.state));
  checked_player(walk.state, moves == 0u);
  let is_exact = (moves == 0u) | walk.known;
  var leaf = Leaf(vec4f(), walk.node, select(0u, NO_ROW, is_exact), walk.turn << LINK_BITS, 0u);
  if is_exact {
    var results = vec4f(0.5 - 0.5 * node_float(walk.node, MEAN));
    if moves == 0u { results = checked_outcome(walk.state); }
    leaf.results = for_each_player(results, walk.turn);
    leaf.block_and_turn |= select(0u, EXACT, walk.stored);
  } else if walk.stored & !by_chance(walk.turn) & ((walk.down & LINK_MASK) == NO_NODE) {
    require_that(moves <= ACTIONS, MISTAKE_ACTION, moves - 1u, 0u);
    if moves <= ACTIONS { leaf.block_and_turn |= add_blocks(walk.node, walk.down, moves, walk.depth == 0u); }
  }
  if starved | is_cut() { count(root, select(COUNT_ENDED_AT_PATH_CAP, COUNT_ALLOCATION_FAILURES, starved), 1u); }
  starved = false;
  return leaf;
}

fn hand_over(item: u32, leaf: Leaf, seed: u32) {
  var row = NO_ROW;
  if leaf.row == NO_ROW {
    leaves.items[item].results = leaf.results;
  } else {
    row = atomicAdd(&leaves.rows, 1u);
    states[batch.first_state + row] = walk.state;
  }
  leaves.items[item].node = leaf.node;
  leaves.items[item].row = row;
  leaves.items[item].block_and_turn = leaf.block_and_turn;
  if batch.seeds == 1u { leaves.items[item].seed = seed; }
}

@compute @workgroup_size(LANES)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if id.x >= batch.roots { return; }
  let root = batch.first_root + id.x;
  let item = batch.slot * batch.roots + id.x;
  let node = roots[root].node;
  var budget = roots[root].budget;
  // In the step before a search, a root that has no priors yet is evaluated as a leaf.
  let opens = batch.opening == 1u && roots[root].report.status == STATUS_DECIDING && first_child_of(node) == NO_NODE;
  let considered = roots[root].considered;
  if (!opens & (budget == 0u)) || (PAIRED && batch.slot == 1u && must_wait(considered, budget)) {
    leaves.items[item].node = NO_NODE;
    return;
  }
  let seed = roots[root].seed + FOR_SIMULATIONS;
  // The descents may use half of the invocation's loop iterations, and the game's functions the
  // rest.
  let start = Descent(states[1u + root], node, 0u, roots[root].turn, 0u, seed, i32(LOOP_TURNS / 2u / MOST_AT_ONCE), true, false);
  let end = budget - min(budget, batch.at_once);
  var evaluations = 0u;
  supply = roots[root].supply;
  loop {
    walk = start;
    arrive_at(node, NO_NODE);
    if !opens {
      if GUMBEL { take_candidate(root, considered, forest.simulations - budget); } else { walk.down = node_get(node, CHILD); }
      descend();
      budget--;
    }
    let leaf = leaf_reached(root);
    evaluations += u32(leaf.row != NO_ROW);
    if !at_once(leaf, walk.state) { hand_over(item, leaf, random_seed(random_seed(seed) + (roots[root].searches << 17u) + budget)); }
    continuing {
      break if (MOST_AT_ONCE == 1u) | (budget == end);
    }
  }
  count(root, COUNT_PLAYOUTS, evaluations);
  roots[root].budget = budget;
  roots[root].supply = supply;
  report_faults(STAGE_SELECT, budget);
}
