// Selects a child by PUCT with ordinary virtual loss, from each child's count of simulations in
// flight. This suits a software adapter, which runs only a few lanes at a time.

#include "search/single/choose.wgsl"

fn choose(parent: Visit, first_child: u32, bundle: u32, rng: ptr<function, u32>) -> Choice {
  let ahead = parent.flags & IN_FLIGHT_MASK;
  let total = f32(parent.visits + ahead + 1u);
  let exploration = exploration_at(settings.exploration, total - 1.0);
  let first_play = first_play_at(parent);
  // Lanes in lockstep read the same counts, and would all choose the same child. So each adds a
  // random virtual loss for the lanes that arrived just before it, whose choices it cannot see yet.
  let unseen = 2.0 * f32(min(ahead, settings.lockstep_lanes * bundle)) / total;

  var best = Visit();
  var best_score = -2.0;
  var children = 0u;
  var child = first_child;
  loop {
    let flags = node_get(child, FLAGS);
    let sibling = node_get(child, SIBLING);
    let visits = node_get(child, VISITS);
    let prior = prior_in(sibling);
    let done = f32(i32(visits));
    let word = minimax_word(child);
    let sum = value_sum(child, word, done, first_play);
    let seen = f32(i32(flags & IN_FLIGHT_MASK));
    let in_flight = seen + unseen * (done + prior * f32(ahead + 1u)) * random_fraction(rng);
    let puct = puct_score(sum, exploration * prior, done, in_flight, settings.virtual_loss);
    let score = select(puct, -1.5, is_settled(flags));
    if score > best_score {
      best_score = score;
      best = Visit(child, flags, visits, sum / (1.0 + done));
    }
    child = select(sibling & LINK_MASK, NO_NODE, ends_scan(word, children) & (seen == 0.0));
    continuing {
      children++;
      break if child == NO_NODE;
    }
  }
  return Choice(best, children);
}
