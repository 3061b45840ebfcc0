// Ends each root's search: chooses its move, and writes the policy that a network should learn.

#include "search/batch/choose.wgsl"
#include "search/batch/positions.wgsl"
#include "search/batch/proofs.wgsl"
#include "search/batch/tokens.wgsl"

// A row for each root: its policy target as f32 bits, with -1 for an illegal action, and then each
// action's token if the game has them.
var<storage, read_write> targets: array<u32>;

fn write_target(root: u32, action: u32, share: f32, state: State) {
  let at = root * TARGET_WORDS + min(action, ACTIONS - 1u);
  targets[at] = bitcast<u32>(share);
  if HAS_ACTION_TOKENS { targets[at + ACTIONS] = checked_action_token(state, action); }
}

fn write_policy(root: u32, survey: Survey, state: State, legal: Actions) {
  let node = roots[root].node;
  for (var i = 0u; i < ACTIONS; i++) {
    targets[root * TARGET_WORDS + i] = bitcast<u32>(-1.0f);
    if HAS_ACTION_TOKENS { targets[root * TARGET_WORDS + ACTIONS + i] = 0u; }
  }
  let total = select(survey.arrivals, total_improved(node, survey), GUMBEL);
  var left = legal;
  var place = first_place(survey.first_block);
  for (var moves = count_actions(legal); moves > 0u; moves--) {
    let weight = select(0.0, improved(survey, untried_move(prior_at(place))), GUMBEL);
    write_target(root, take_lowest(&left), weight / total, state);
    place = place_after(place);
  }
  for (var at = first_tried(node); is_tried(at); at = cursor_at(at.next)) {
    let each = move_at(at);
    let weight = select(each.visits, improved(survey, each), GUMBEL);
    targets[root * TARGET_WORDS + min(node_action(at.node), ACTIONS - 1u)] = bitcast<u32>(weight / total);
  }
}

// Gumbel's move: the best of the candidates that the last round of sequential halving visited.
fn last_candidate(root: u32, survey: Survey, simulations: u32) -> u32 {
  let last = halving_turn(roots[root].considered, simulations - 1u, forest.simulations);
  return roots[root].candidates[best_candidate(root, survey, 0u, last.place + 1u)].node;
}

// Gumbel noise on the logarithms draws a move in proportion to visits^(1 / temperature).
fn drawn_by_visits(root: u32) -> u32 {
  let temperature = select(0.0, forest.temperature, roots[root].decisions < forest.temperature_moves);
  var best = vec2f(-1e30);
  var chosen = NO_NODE;
  for (var at = first_tried(roots[root].node); is_tried(at); at = cursor_at(at.next)) {
    let each = move_at(at);
    let fraction = fraction_from(roots[root].seed, FOR_THE_MOVE, node_action(at.node));
    let score = log(max(each.visits, 1e-9)) + temperature * gumbel_variate(fraction) + proof_bonus(at.node);
    if (score > best.x) | ((score == best.x) & (each.mean >= best.y)) {
      best = vec2f(score, each.mean);
      chosen = at.node;
    }
  }
  return chosen;
}

// The root's value, from 0 to 1. Sequential halving spends many visits on bad moves, so under
// Gumbel the moves' values are weighted by the improved policy and not by their visit counts.
fn root_value(node: u32, survey: Survey) -> f32 {
  var value = survey.mean;
  if GUMBEL {
    var sums = improved(survey, untried_move(node_float(node, UNTRIED))) * vec2f(survey.value, 1.0);
    for (var at = first_tried(node); is_tried(at); at = cursor_at(at.next)) {
      let each = move_at(at);
      sums += improved(survey, each) * vec2f(completed(survey, each), 1.0);
    }
    value = select(value, sums.x / sums.y, sums.y > 1e-37);
  }
  if PROOFS {
    let sure = settled_moves(node).value;
    value = select(max(value, sure), sure, is_proven(node_get(node, FLAGS)));
  }
  return saturate(0.5 + 0.5 * value);
}

@compute @workgroup_size(LANES)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let root = id.x;
  if root >= forest.roots { return; }
  let node = roots[root].node;
  let status = roots[root].report.status;
  let state = states[1u + root];
  let legal = legal_actions(state);
  var action = NO_ACTION;
  var simulations = 0u;
  if status == STATUS_DECIDING && first_child_of(node) != NO_NODE {
    let survey = survey_of(node, node_get(node, CHILD));
    write_policy(root, survey, state, legal);
    simulations = forest.simulations - roots[root].budget;
    var chosen = NO_NODE;
    if GUMBEL { chosen = last_candidate(root, survey, simulations); } else { chosen = drawn_by_visits(root); }
    if PROOFS {
      // Whatever the noise chose, a proven win is played, and so is the best move of a solved
      // position.
      let sure = settled_moves(node);
      let falls_short = !is_proven(node_get(chosen, FLAGS)) || node_float(chosen, MEAN) < sure.value;
      if (sure.all || sure.value >= 1.0) && falls_short { chosen = sure.best; }
    }
    action = node_action(chosen);
    roots[root].report.value = root_value(node, survey);
  } else if HAS_CHANCE && status == STATUS_CHANCE {
    action = outcome_at(state, legal, fraction_from(roots[root].seed, FOR_THE_MOVE, 0u));
  }
  roots[root].budget = 0u;
  roots[root].action = action;
  roots[root].report.action = action;
  roots[root].report.player = roots[root].turn;
  roots[root].report.simulations = simulations;
  report_faults(STAGE_PLAY, action);
}
