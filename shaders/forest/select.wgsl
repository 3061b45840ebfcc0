// Walks from each root to a leaf, which is a new node unless the game is over or the pool is full.
// It goes on through chance, so an evaluator sees only positions in which a player moves.

#include "forest/choose.wgsl"
#include "forest/leaves.wgsl"
#include "forest/positions.wgsl"

// 2^32 divided by the golden ratio. Its multiples make chance's visits follow the probabilities closely.
const GOLDEN = 0x9e3779b9u;

struct Descent {
  state: State,
  node: u32,
  // The simulations that reached the node before this one.
  earlier: u32,
  turn: u32,
  depth: u32,
  // A hash of the actions so far.
  path: u32,
  turns_left: i32,
  // False once the walk has left the tree, for lack of room.
  stored: bool,
}

var<private> walk: Descent;

fn arrive_at(node: u32) {
  let counts = word_of(node, COUNTS);
  set_word(node, COUNTS, counts + (1u << LINK_BITS));
  walk.node = node;
  walk.earlier = (counts & LINK_MASK) + (counts >> LINK_BITS);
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

// Follows moves that have been tried. If the next is a new one, it returns the node's first block.
fn follow(lane: u32) -> u32 {
  var block = NO_NODE;
  if !walk.stored || is_cut() || !is_expanded(walk.node) { return block; }
  loop {
    let survey = survey_of(walk.node);
    let choice = choose_move(walk.node, survey);
    walk.turns_left -= i32(3u * survey.tried + ACTIONS / BLOCK_PRIORS + 8u);
    let assured = (walk.depth == 0u) & (survey.tried < forest.considered);
    if choice.widens && (assured || may_grow(lane, 1u)) { block = survey.first_block; }
    if (block != NO_NODE) | (choice.child == NO_NODE) { break; }
    arrive_at(choice.child);
    take(action_of(choice.child));
    continuing {
      break if is_cut() || !is_expanded(walk.node);
    }
  }
  return block;
}

fn try_favourite(lane: u32, first_block: u32, legal: Actions) -> u32 {
  let index = favourite_of(walk.node);
  var left = legal;
  for (var skip = index; skip > 0u; skip--) { take_lowest(&left); }
  let action = take_lowest(&left);
  let place = place_of(first_block, index);
  let child = add_child(lane, walk.node, action, walk.turn, prior_at(place));
  set_word(place.block, place.word, 0u);
  recount_untried(walk.node, first_block);
  arrive_at(child);
  return action;
}

fn throw_dice(lane: u32, legal: Actions) -> u32 {
  let point = f32(i32((walk.earlier * GOLDEN + walk.path) >> 8u)) * 0x1p-24f;
  let outcome = outcome_at(walk.state, legal, point);
  if walk.stored {
    var child = child_by(walk.node, outcome);
    if child == NO_NODE && may_grow(lane, 1u) { child = add_child(lane, walk.node, outcome, 0u, 1.0); }
    walk.stored = child != NO_NODE;
    if walk.stored { arrive_at(child); }
  }
  return outcome;
}

fn descend(lane: u32) {
  loop {
    let block = follow(lane);
    if block == NO_NODE && (!by_chance(walk.turn) || is_cut()) { break; }
    let legal = legal_actions(walk.state);
    var action = 0u;
    if !by_chance(walk.turn) {
      action = try_favourite(lane, block, legal);
    } else if count_actions(legal) > 0u {
      action = throw_dice(lane, legal);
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

fn take_candidate(root: u32, simulation: u32) {
  let visits = visits_in_turn(roots[root].considered, simulation);
  let chosen = best_candidate(root, survey_of(walk.node), visits);
  roots[root].candidates[chosen].visits = visits + 1u;
  arrive_at(roots[root].candidates[chosen].node);
  take(action_of(walk.node));
}

fn leaf_reached(lane: u32, seed: u32) -> Leaf {
  var leaf = Leaf(vec4f(), walk.node, NO_ROW, walk.turn | select(BELOW_NODE, 0u, walk.stored), seed);
  let over = count_actions(legal_actions(walk.state)) == 0u;
  checked_player(walk.state, over);
  if over {
    leaf.results = for_each_player(checked_outcome(walk.state), walk.turn);
  } else {
    leaf.row = atomicAdd(&leaves.rows, 1u);
    states[batch.first_state + leaf.row] = walk.state;
    if is_cut() { count(lane, COUNT_ENDED_AT_PATH_CAP, 1u); }
  }
  return leaf;
}

@compute @workgroup_size(LANES)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if id.x >= batch.roots { return; }
  let root = batch.first_root + id.x;
  let item = batch.slot * batch.roots + id.x;
  let node = roots[root].node;
  let budget = roots[root].budget;
  // A root needs its priors before its search begins, and asks for them once.
  let expanded = is_expanded(node);
  let due = select(word_of(node, COUNTS) >> LINK_BITS == 0u, budget > 0u, expanded);
  if !due | (roots[root].report.status != STATUS_DECIDING) {
    leaves.items[item].node = NO_NODE;
    return;
  }
  let seed = roots[root].seed + FOR_SIMULATIONS;
  // The rest of the loop turns are for the game.
  walk = Descent(states[1u + root], node, 0u, roots[root].turn, 0u, seed, i32(LOOP_TURNS / 2u), true);
  arrive_at(node);
  if expanded {
    roots[root].budget = budget - 1u;
    if GUMBEL { take_candidate(root, forest.simulations - budget); }
    descend(id.x);
  }
  leaves.items[item] = leaf_reached(id.x, random_seed(random_seed(seed) + budget));
  report_faults(STAGE_SELECT, budget);
}
