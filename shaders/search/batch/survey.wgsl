// Sums the statistics of a node's children, and derives Gumbel's completed Q-values from them.
// Values here run from -1 to 1, so that a draw is zero and sums of draws are exact.

#include "search/batch/untried.wgsl"
#include "search/policy/gumbel.wgsl"

// Gumbel divides Q-values by their range, as mctx does. A range below this is rounding error, which
// must not be magnified.
const LEAST_SPREAD = 1e-6;
// With playouts, Q-values are divided by this constant, because dividing by their range would
// magnify noise. With the default value_scale, that gives the paper's σ for Go and chess, where it
// does not normalise either.
const PLAYOUT_SPREAD = 0.2;
// A proven win's prior is multiplied by this, and a proven loss's is divided by it. So either
// policy always selects a proven win, and selects a proven loss only when every move is one.
const CERTAINTY = 1e12;

struct Move {
  // NO_NODE, with a prior of zero, where there is no move.
  node: u32,
  prior: f32,
  mean: f32,
  visits: f32,
  // The visit count plus the simulations in flight.
  arrivals: f32,
}

// 1 for a proven win of the player who moves, -1 for a proven loss, and otherwise 0.
fn verdict_of(flags: u32, mean: f32) -> f32 {
  return select(0.0, trunc(mean), PROOFS && is_proven(flags));
}

fn move_at(at: Cursor) -> Move {
  let child = at.node;
  let counts = node_get(child, VISITS);
  let visits = f32(i32(counts & LINK_MASK));
  let in_flight = select(0.0, f32(i32(counts >> LINK_BITS)), SEVERAL_LEAVES);
  let mean = node_float(child, MEAN);
  let verdict = verdict_of(at.next, mean);
  var prior = node_float(child, PRIOR);
  if PROOFS { prior = max(prior * select(select(1.0, CERTAINTY, verdict > 0.0), 1.0 / CERTAINTY, verdict < 0.0), LEAST_PRIOR); }
  return Move(child, prior, mean, visits, visits + in_flight);
}

fn move_to(child: u32) -> Move {
  return move_at(cursor_at(child));
}

fn untried_move(prior: f32) -> Move {
  return Move(NO_NODE, prior, 0.0, 0.0, 0.0);
}

struct Totals {
  // The sums of the visit counts, of the arrivals, of the visited moves' priors, and of those
  // priors times the means.
  sums: vec4f,
  // The sum of visit count × mean.
  results: f32,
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
    so_far.results + each.visits * each.mean,
    select(so_far.range, vec2f(min(so_far.range.x, each.mean), max(so_far.range.y, each.mean)), known),
    max(so_far.most_visits, each.visits),
    so_far.tried + 1u,
    so_far.visited + u32(known),
  );
}

struct Survey {
  // Selection reads the children three times, so the last NEAR of the list are cached in registers,
  // in reverse order.
  near: array<Move, NEAR>,
  down: u32,
  tried: u32,
  // Has the PROVEN flag if every tried move is proven.
  common_flags: u32,
  first_block: u32,
  arrivals: f32,
  // The mean of the node's own estimate and its simulations, for the player to move.
  mean: f32,
  // The completed Q-value of an unvisited move: the paper's v_mix.
  value: f32,
  highest: f32,
  // The slope of σ: how much one unit of Q adds to a logit.
  slope: f32,
}

// `down` is the node's CHILD word.
fn survey_of(node: u32, down: u32) -> Survey {
  var survey: Survey;
  var totals = Totals(vec4f(), 0.0, vec2f(2.0, -2.0), 0.0, 0u, 0u);
  var at = cursor_at(down);
  var common_flags = PROVEN;
  if is_tried(at) {
    // The test is at the bottom because an adapter that masks off SIMD lanes would otherwise run
    // the body one extra time.
    loop {
      var each = move_at(at);
      totals = with_move(totals, each);
      common_flags &= at.next;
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
  let estimate = node_float(node, ESTIMATE);
  let value = mixed_value(estimate, sums.x, sums.w / max(sums.z, LEAST_PRIOR));
  // As in mctx, an illegal action counts as one with no visits.
  let widened = vec2f(min(totals.range.x, value), max(totals.range.y, value));
  let range = select(totals.range, widened, totals.visited < ACTIONS);
  survey.down = down;
  survey.common_flags = common_flags;
  survey.tried = totals.tried;
  survey.first_block = at.node;
  survey.arrivals = sums.y;
  survey.mean = (estimate + totals.results) / (sums.x + 1.0);
  survey.value = value;
  survey.highest = range.y;
  let spread = select(max(range.y - range.x, LEAST_SPREAD), PLAYOUT_SPREAD, PLAYOUTS);
  survey.slope = sigma_slope(totals.most_visits, forest.value_scale, spread);
  return survey;
}

fn completed(survey: Survey, each: Move) -> f32 {
  return select(survey.value, each.mean, each.visits > 0.0);
}

// σ of a move's completed Q-value, less that of the best, so that it is at most zero.
fn bonus(survey: Survey, each: Move) -> f32 {
  return survey.slope * min(completed(survey, each) - survey.highest, 0.0);
}

fn improved(survey: Survey, each: Move) -> f32 {
  return improved_weight(each.prior, bonus(survey, each));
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
  return max(total, 1e-37);
}
