// Which move a simulation takes.

#include "search/batch/roots.wgsl"
#include "search/batch/survey.wgsl"

struct Choice {
  // The best of the moves that have been tried, if there are any.
  child: u32,
  urgency: f32,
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
fn better_of(best: Choice, each: Move, score: f32) -> Choice {
  let wins = (each.node != NO_NODE) & (score >= best.urgency);
  return Choice(select(best.child, each.node, wins), select(best.urgency, score, wins));
}

fn best_tried(survey: Survey, total: f32) -> Choice {
  var best = Choice(NO_NODE, -1e30);
  var far = survey.down & LINK_MASK;
  if ACTIONS > NEAR {
    for (var i = NEAR; i < survey.tried; i++) {
      let each = move_to(far);
      best = better_of(best, each, urgency(survey, each, total));
      far = next_sibling_of(far);
    }
  }
  for (var i = 0u; i < NEAR; i++) { // unrollable
    let each = survey.near[NEAR - 1u - i];
    best = better_of(best, each, urgency(survey, each, total));
  }
  return best;
}

// Sequential halving (Karnin, Koren and Somekh, 2013) gives each phase an equal share of the
// simulations, and goes round the candidates that are left. Those come first in a root's table.
struct Turn {
  place: u32,
  // The best from `place` up to here takes it. Only a round that leaves some out needs to compare them.
  rivals_end: u32,
}

fn halving_turn(considered: u32, simulation: u32) -> Turn {
  let phases = firstLeadingBit(max(considered, 2u) - 1u) + 1u;
  var in_phase = simulation;
  var width = considered;
  var before = considered;
  while width > 2u {
    let length = width * max(forest.simulations / (phases * width), 1u);
    if in_phase < length { break; }
    in_phase -= length;
    before = width;
    width = max(width / 2u, 2u);
  }
  let place = in_phase % width;
  let contenders = select(width, before, in_phase < width);
  let all_visited = (contenders == width) & (simulation - place + width <= forest.simulations);
  return Turn(place, select(contenders, place + 1u, all_visited));
}

// The place of the best of a root's candidates from `first` up to `end`.
fn best_candidate(root: u32, survey: Survey, first: u32, end: u32) -> u32 {
  var best = -1e30;
  var chosen = first;
  for (var i = first; i < end; i++) {
    let each = roots[root].candidates[i];
    let score = each.score + bonus(survey, move_to(each.node));
    chosen = select(chosen, i, score > best);
    best = max(best, score);
  }
  return chosen;
}
