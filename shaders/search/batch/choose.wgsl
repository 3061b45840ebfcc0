// The selection rules: which child a simulation descends to, by PUCT or by Gumbel's rule.

#include "search/batch/roots.wgsl"
#include "search/batch/survey.wgsl"
#include "search/policy/puct.wgsl"

struct Choice {
  // The best of the moves that have been tried, if there are any.
  child: u32,
  urgency: f32,
}

// Whether Gumbel's rule selects below the root too. With playouts PUCT does, because Gumbel's rule
// would abandon a move after one unlucky playout.
const GUMBEL_BELOW = GUMBEL && !PLAYOUTS;

fn urgency(survey: Survey, each: Move, total: f32) -> f32 {
  if GUMBEL_BELOW { return gumbel_urgency(improved(survey, each) / total, each.arrivals, survey.arrivals); }
  let first_play = first_play_value(0.5 * survey.mean + 0.5, forest.first_play_reduction);
  let sum = (0.5 * each.mean + 0.5) * each.visits + first_play;
  let bonus = exploration_at(forest.exploration, survey.arrivals) * each.prior;
  return puct_score(sum, bonus, each.visits, each.arrivals - each.visits, forest.virtual_loss);
}

// Keeps the move with the higher score. A tie goes to `each`, the move that is scanned later.
fn better_of(best: Choice, each: Move, score: f32) -> Choice {
  let wins = (each.node != NO_NODE) & (score >= best.urgency);
  return Choice(select(best.child, each.node, wins), select(best.urgency, score, wins));
}

// The tried move with the highest selection score. At a `solved` node, whose moves are all proven,
// it is the one with the highest value.
fn best_tried(survey: Survey, total: f32, solved: bool) -> Choice {
  var best = Choice(NO_NODE, -1e30);
  var far = survey.down & LINK_MASK;
  if ACTIONS > NEAR {
    for (var i = NEAR; i < survey.tried; i++) {
      let each = move_to(far);
      best = better_of(best, each, select(urgency(survey, each, total), each.mean, solved));
      far = next_sibling_of(far);
    }
  }
  for (var i = 0u; i < NEAR; i++) { // unrollable
    let each = survey.near[NEAR - 1u - i];
    best = better_of(best, each, select(urgency(survey, each, total), each.mean, solved));
  }
  return best;
}

// A term for a proven win or loss, large enough to outweigh logits, noise and σ in a move's score.
fn proof_bonus(child: u32) -> f32 {
  return 1e8 * verdict_of(node_get(child, FLAGS), node_float(child, MEAN));
}

// The index of the candidate with the highest logit + noise + σ(Q), from `first` up to but not
// including `end`.
fn best_candidate(root: u32, survey: Survey, first: u32, end: u32) -> u32 {
  var best = -1e30;
  var chosen = first;
  for (var i = first; i < end; i++) {
    let each = roots[root].candidates[i];
    let score = each.score + bonus(survey, move_to(each.node)) + proof_bonus(each.node);
    chosen = select(chosen, i, score > best);
    best = max(best, score);
  }
  return chosen;
}
