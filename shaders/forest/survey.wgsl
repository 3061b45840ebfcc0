// What a node's tried moves add up to, and the completed Q-values that follow from it (Danihelka,
// Guez, Schrittwieser and Silver, "Policy Improvement by Planning with Gumbel", 2022).
// Values here run from -1 to 1, so that a draw is zero and sums of draws are exact.

#include "forest/untried.wgsl"

// The paper's c_visit.
const VISIT_OFFSET = 50.0;
// A smaller spread of values is rounding, and is not stretched to the full scale.
const LEAST_SPREAD = 1e-6;

struct Move {
  prior: f32,
  mean: f32,
  visits: f32,
  // With the simulations that are in flight.
  arrivals: f32,
}

fn move_to(child: u32) -> Move {
  let counts = word_of(child, COUNTS);
  let visits = f32(i32(counts & LINK_MASK));
  return Move(float_of(child, PRIOR), float_of(child, MEAN), visits, visits + f32(i32(counts >> LINK_BITS)));
}

struct Survey {
  tried: u32,
  first_block: u32,
  arrivals: f32,
  // What a move with no visits is taken to be worth: the paper's v_mix.
  value: f32,
  highest: f32,
  // What a unit of value adds to a logit.
  slope: f32,
}

fn survey_of(node: u32) -> Survey {
  var tried = 0u;
  var visited = 0u;
  // Of the visits, the arrivals, the visited moves' priors, and those times their means.
  var sums = vec4f();
  var range = vec2f(2.0, -2.0);
  var most = 0.0;
  var at = first_tried(node);
  for (; is_tried(at); at = cursor_at(at.next)) {
    let each = move_to(at.node);
    let known = each.visits > 0.0;
    let weight = select(0.0, each.prior, known);
    sums += vec4f(each.visits, each.arrivals, weight, weight * each.mean);
    range = select(range, vec2f(min(range.x, each.mean), max(range.y, each.mean)), known);
    most = max(most, each.visits);
    visited += u32(known);
    tried++;
  }
  let value = (float_of(node, ESTIMATE) + sums.x * (sums.w / max(sums.z, LEAST_PRIOR))) / (sums.x + 1.0);
  // As in mctx, an illegal action counts as one with no visits.
  range = select(range, vec2f(min(range.x, value), max(range.y, value)), visited < ACTIONS);
  let slope = (VISIT_OFFSET + most) * forest.value_scale / max(range.y - range.x, LEAST_SPREAD);
  return Survey(tried, at.node, sums.y, value, range.y, slope);
}

// The paper's σ of a move's completed Q-value, less that of the best, so that it is at most zero.
fn bonus(survey: Survey, each: Move) -> f32 {
  return survey.slope * min(select(survey.value, each.mean, each.visits > 0.0) - survey.highest, 0.0);
}

// The improved policy is this, over its sum for all moves.
fn improved(survey: Survey, each: Move) -> f32 {
  return each.prior * exp(bonus(survey, each));
}

fn untried_move(prior: f32) -> Move {
  return Move(prior, 0.0, 0.0, 0.0);
}

fn total_improved(node: u32, survey: Survey) -> f32 {
  var total = improved(survey, untried_move(float_of(node, UNTRIED)));
  for (var at = first_tried(node); is_tried(at); at = cursor_at(at.next)) {
    total += improved(survey, move_to(at.node));
  }
  return max(total, LEAST_PRIOR);
}
