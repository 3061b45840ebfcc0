// Chooses a child by PUCT, and notices when the children prove their parent.

#include "wave.wgsl"

// A node as the lane found it on arrival.
struct Visit {
  node: u32,
  flags: u32,
  visits: u32,
  // From 0 to 1, for the player whose move led here.
  mean: f32,
}

struct Choice {
  child: Visit,
  // What the children prove about their parent, or UNKNOWN.
  proof: u32,
  children: u32,
}

fn choose(parent: Visit, first_child: u32, bundle: u32, rng: ptr<function, u32>) -> Choice {
  let ahead = parent.flags & IN_FLIGHT_MASK;
  let total = f32(parent.visits + ahead + 1u);
  let exploration = settings.exploration * sqrt(total);
  let first_play = 1.0 - parent.mean - settings.first_play_reduction;
  // Lanes in lockstep read the same counts and would all take one path. Each knows from its ticket
  // how many are ahead of it, and guesses at random where those have gone. When the whole wave is in
  // lockstep the counts are not read at all, so the order in which lanes really run does not matter.
  let unseen = 2.0 * f32(min(ahead, settings.lockstep_lanes * bundle)) / total;

  var best = Visit();
  var best_score = -2.0;
  var best_proven = 0u;
  var all_proven = true;
  var children = 0u;
  for (var child = first_child; child != NO_NODE; children++) {
    let flags = node_get(child, FLAGS);
    let sibling = node_get(child, SIBLING);
    let visits = node_get(child, VISITS);
    let sum = f32(node_get(child, SCORE)) / f32(WIN) + first_play;
    let prior = prior_in(sibling);
    let done = f32(i32(visits));
    let seen = select(f32(i32(flags & IN_FLIGHT_MASK)), 0.0, WHOLE_WAVE_IN_LOCKSTEP);
    let in_flight = seen + unseen * (done + prior * f32(ahead + 1u)) * random_fraction(rng);
    let proven = is_proven(flags);
    let mean = select(sum / (1.0 + done + settings.virtual_loss * in_flight), 0.5, proven);
    let puct = mean + exploration * prior / (1.0 + done + in_flight);
    let score = select(puct, -1.5, proven & (proven_value(flags) < DRAW));
    if score > best_score {
      best_score = score;
      best = Visit(child, flags, visits, sum / (1.0 + done));
    }
    best_proven = max(best_proven, proven_value(flags));
    all_proven &= proven;
    child = sibling & LINK_MASK;
  }
  let decided = all_proven | (best_proven > DRAW);
  return Choice(best, select(UNKNOWN, WIN - best_proven, decided), children);
}
