// Which move a simulation takes.

#include "forest/roots.wgsl"
#include "forest/survey.wgsl"

struct Choice {
  // The best of the moves that have been tried, if there are any.
  child: u32,
  // Whether the likeliest untried move is better still.
  widens: bool,
}

// Gumbel's rule below the root keeps the visits in step with the improved policy. PUCT counts a
// simulation in flight as a loss.
fn urgency(survey: Survey, each: Move, total: f32) -> f32 {
  if GUMBEL { return improved(survey, each) / total - each.arrivals / (1.0 + survey.arrivals); }
  let first_play = 0.5 * survey.value + 0.5 - forest.first_play_reduction;
  let value = select(first_play, (0.5 * each.mean + 0.5) * each.visits / max(each.arrivals, 1.0), each.arrivals > 0.0);
  return value + forest.exploration * each.prior * sqrt(1.0 + survey.arrivals) / (1.0 + each.arrivals);
}

// Of equals it takes the one that was tried first.
fn choose_move(node: u32, survey: Survey) -> Choice {
  var total = 1.0;
  if GUMBEL { total = total_improved(node, survey); }
  var best = -1e30;
  var child = NO_NODE;
  for (var at = first_tried(node); is_tried(at); at = cursor_at(at.next)) {
    let score = urgency(survey, move_to(at.node), total);
    child = select(child, at.node, score >= best);
    best = max(best, score);
  }
  let prior = prior_at(place_of(survey.first_block, favourite_of(node)));
  return Choice(child, (prior > 0.0) & (urgency(survey, untried_move(prior), total) > best));
}

// Sequential halving (Karnin, Koren and Somekh, 2013) gives each phase an equal share of the
// simulations, and goes round the candidates that are left. This is the visits of the one whose turn it is.
fn visits_in_turn(considered: u32, simulation: u32) -> u32 {
  let phases = firstLeadingBit(max(considered, 2u) - 1u) + 1u;
  var left = simulation;
  var visits = 0u;
  var remaining = considered;
  for (; remaining > 2u; remaining = max(remaining / 2u, 2u)) {
    let rounds = max(forest.simulations / (phases * remaining), 1u);
    if left < rounds * remaining { break; }
    left -= rounds * remaining;
    visits += rounds;
  }
  return visits + left / remaining;
}

// The best of a root's candidates that have this many visits.
fn best_candidate(root: u32, survey: Survey, visits: u32) -> u32 {
  var best = -1e30;
  var chosen = 0u;
  for (var i = 0u; i < roots[root].considered; i++) {
    if roots[root].candidates[i].visits != visits { continue; }
    let score = roots[root].candidates[i].score + bonus(survey, move_to(roots[root].candidates[i].node));
    chosen = select(chosen, i, score > best);
    best = max(best, score);
  }
  return chosen;
}
