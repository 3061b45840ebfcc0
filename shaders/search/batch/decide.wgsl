// Ends each root's search: chooses its move, and writes the policy that a network should learn.

#include "search/batch/choose.wgsl"
#include "search/batch/positions.wgsl"
#include "search/batch/tokens.wgsl"

// For each root the bits of its policy, with -1 for an illegal action, and then each action's token.
var<storage, read_write> targets: array<u32>;

fn write_target(root: u32, action: u32, share: f32, state: State) {
  let at = root * TARGET_WORDS + min(action, ACTIONS - 1u);
  targets[at] = bitcast<u32>(share);
  if OBSERVED { targets[at + ACTIONS] = checked_action_token(state, action); }
}

fn write_policy(root: u32, survey: Survey, state: State, legal: Actions) {
  let node = roots[root].node;
  for (var i = 0u; i < ACTIONS; i++) {
    targets[root * TARGET_WORDS + i] = bitcast<u32>(-1.0f);
    if OBSERVED { targets[root * TARGET_WORDS + ACTIONS + i] = 0u; }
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
    let each = move_to(at.node);
    let weight = select(each.visits, improved(survey, each), GUMBEL);
    targets[root * TARGET_WORDS + min(node_action(at.node), ACTIONS - 1u)] = bitcast<u32>(weight / total);
  }
}

// The best of those that the last round reached.
fn last_candidate(root: u32, survey: Survey) -> u32 {
  let last = halving_turn(roots[root].considered, forest.simulations - 1u);
  return roots[root].candidates[best_candidate(root, survey, 0u, last.place + 1u)].node;
}

// Gumbel noise on the logarithms draws a move in proportion to visits^(1 / temperature).
fn drawn_by_visits(root: u32) -> u32 {
  let temperature = select(0.0, forest.temperature, roots[root].decisions < forest.temperature_moves);
  var best = vec2f(-1e30);
  var chosen = NO_NODE;
  for (var at = first_tried(roots[root].node); is_tried(at); at = cursor_at(at.next)) {
    let each = move_to(at.node);
    let fraction = fraction_from(roots[root].seed, FOR_THE_MOVE, node_action(at.node));
    let score = log(max(each.visits, 1e-9)) - temperature * log(max(-log(fraction), 1e-8));
    if (score > best.x) | ((score == best.x) & (each.mean >= best.y)) {
      best = vec2f(score, each.mean);
      chosen = at.node;
    }
  }
  return chosen;
}

// The mean of the root's own estimate and of its simulations, from 0 to 1.
fn root_value(node: u32) -> f32 {
  var sums = vec2f(node_float(node, ESTIMATE), 1.0);
  for (var at = first_tried(node); is_tried(at); at = cursor_at(at.next)) {
    let each = move_to(at.node);
    sums += each.visits * vec2f(each.mean, 1.0);
  }
  return 0.5 + 0.5 * sums.x / sums.y;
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
    if GUMBEL { action = node_action(last_candidate(root, survey)); } else { action = node_action(drawn_by_visits(root)); }
    simulations = forest.simulations - roots[root].budget;
    roots[root].report.value = root_value(node);
  } else if HAS_CHANCE && status == STATUS_CHANCE {
    action = outcome_at(state, legal, fraction_from(roots[root].seed, FOR_THE_MOVE, 0u));
  }
  roots[root].action = action;
  roots[root].report.action = action;
  roots[root].report.player = roots[root].turn;
  roots[root].report.simulations = simulations;
  report_faults(STAGE_PLAY, action);
}
