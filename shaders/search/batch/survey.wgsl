// What a node's tried moves add up to, and the completed Q-values that follow from it (Danihelka,
// Guez, Schrittwieser and Silver, "Policy Improvement by Planning with Gumbel", 2022).
// Values here run from -1 to 1, so that a draw is zero and sums of draws are exact.

#include "search/batch/untried.wgsl"

// The paper's c_visit.
const VISIT_OFFSET = 50.0;
// A smaller spread of values is rounding, and is not stretched to the full scale.
const LEAST_SPREAD = 1e-6;

struct Move {
  // NO_NODE, with a prior of zero, where there is no move.
  node: u32,
  prior: f32,
  mean: f32,
  visits: f32,
  // With the simulations that are in flight.
  arrivals: f32,
}

fn move_to(child: u32) -> Move {
  let counts = node_get(child, VISITS);
  let visits = f32(i32(counts & LINK_MASK));
  let in_flight = select(0.0, f32(i32(counts >> LINK_BITS)), SEVERAL_LEAVES);
  return Move(child, node_float(child, PRIOR), node_float(child, MEAN), visits, visits + in_flight);
}

fn untried_move(prior: f32) -> Move {
  return Move(NO_NODE, prior, 0.0, 0.0, 0.0);
}

struct Totals {
  // Of the visits, the arrivals, the visited moves' priors, and those times their means.
  sums: vec4f,
  range: vec2f,
  most_visits: f32,
  tried: u32,
  visited: u32,
}

fn with_move(so_far: Totals, each: Move) -> Totals {
  let known = each.visits > 0.0;
  let weight = select(0.0, each.prior, known);
  return Totals(
    so_far.sums + vec4f(each.visits, each.arrivals, weight, weight * each.mean),
    select(so_far.range, vec2f(min(so_far.range.x, each.mean), max(so_far.range.y, each.mean)), known),
    max(so_far.most_visits, each.visits),
    so_far.tried + 1u,
    so_far.visited + u32(known),
  );
}

struct Survey {
  // A choice goes over the moves three times, so the last few of the list stay in registers, last first.
  near: array<Move, NEAR>,
  down: u32,
  tried: u32,
  first_block: u32,
  arrivals: f32,
  // What a move with no visits is taken to be worth: the paper's v_mix.
  value: f32,
  highest: f32,
  // What a unit of value adds to a logit.
  slope: f32,
}

// `down` is the node's CHILD word.
fn survey_of(node: u32, down: u32) -> Survey {
  var survey: Survey;
  var totals = Totals(vec4f(), vec2f(2.0, -2.0), 0.0, 0u, 0u);
  var at = cursor_at(down);
  if is_tried(at) {
    // With the test at the top, an adapter that masks lanes would run the body once more.
    loop {
      var each = move_to(at.node);
      totals = with_move(totals, each);
      for (var i = 0u; i < NEAR; i++) { // unrollable
        let displaced = survey.near[i];
        survey.near[i] = each;
        each = displaced;
      }
      continuing {
        at = cursor_at(at.next);
        break if !is_tried(at);
      }
    }
  }
  let sums = totals.sums;
  let value = (node_float(node, ESTIMATE) + sums.x * (sums.w / max(sums.z, LEAST_PRIOR))) / (sums.x + 1.0);
  // As in mctx, an illegal action counts as one with no visits.
  let widened = vec2f(min(totals.range.x, value), max(totals.range.y, value));
  let range = select(totals.range, widened, totals.visited < ACTIONS);
  survey.down = down;
  survey.tried = totals.tried;
  survey.first_block = at.node;
  survey.arrivals = sums.y;
  survey.value = value;
  survey.highest = range.y;
  survey.slope = (VISIT_OFFSET + totals.most_visits) * forest.value_scale / max(range.y - range.x, LEAST_SPREAD);
  return survey;
}

// The paper's σ of a move's completed Q-value, less that of the best, so that it is at most zero.
fn bonus(survey: Survey, each: Move) -> f32 {
  return survey.slope * min(select(survey.value, each.mean, each.visits > 0.0) - survey.highest, 0.0);
}

// The improved policy is this, over its sum for all moves.
fn improved(survey: Survey, each: Move) -> f32 {
  return each.prior * exp(bonus(survey, each));
}

fn total_improved(node: u32, survey: Survey) -> f32 {
  var total = improved(survey, untried_move(node_float(node, UNTRIED)));
  for (var i = 0u; i < NEAR; i++) { // unrollable
    total += improved(survey, survey.near[i]);
  }
  var far = survey.down & LINK_MASK;
  if ACTIONS > NEAR {
    for (var i = NEAR; i < survey.tried; i++) {
      total += improved(survey, move_to(far));
      far = next_sibling_of(far);
    }
  }
  return max(total, LEAST_PRIOR);
}
