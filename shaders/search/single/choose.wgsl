// What choose_by_counts.wgsl and choose_by_ticket.wgsl share. Each declares a function `choose`
// with the same signature, which selects a child by PUCT, and takes a proven or cut-off child only
// when there is no other.

#include "search/policy/puct.wgsl"
#include "search/single/wave.wgsl"

// A snapshot of a node when the lane arrived. The count of simulations in flight in `flags` is the
// lane's "ticket": how many of this wave reached the node before it.
struct Visit {
  node: u32,
  flags: u32,
  visits: u32,
  // From 0 to 1, for the player whose move led here. Only an alternating game reads it.
  mean: f32,
}

struct Choice {
  child: Visit,
  // The loop iterations that the choice used.
  turns: u32,
}

fn first_play_at(parent: Visit) -> f32 {
  var value = 1.0 - parent.mean;
  if !ALTERNATING { value = mean_of(node_get(parent.node, SCRATCH), parent.visits); }
  return first_play_value(value, settings.first_play_reduction);
}

// A child's total value for PUCT, with one virtual first visit. `word` is its minimax value, which
// in a game with minimax is blended in, and also takes the place of `first_play`.
fn value_sum(child: u32, word: u32, visits: f32, first_play: f32) -> f32 {
  let results = f32(node_get(child, SCORE)) / f32(WIN);
  if !HAS_MINIMAX {
    return results + first_play;
  }
  let minimax = minimax_value(word);
  return mix(results, minimax * visits, settings.minimax) + minimax;
}
