// What both ways of choosing a child share. Each declares
// `fn choose(parent: Visit, first_child: u32, bundle: u32, rng: ptr<function, u32>) -> Choice`,
// and takes a settled child only when there is no other.

#include "search/policy/puct.wgsl"
#include "search/single/wave.wgsl"

// A node as the lane found it on arrival. The simulations in flight, in `flags`, are its ticket.
struct Visit {
  node: u32,
  flags: u32,
  visits: u32,
  // From 0 to 1, for the player whose move led here. Only an alternating game reads it.
  mean: f32,
}

struct Choice {
  child: Visit,
  // The loop turns that it took.
  turns: u32,
}

fn first_play_at(parent: Visit) -> f32 {
  var value = 1.0 - parent.mean;
  if !ALTERNATING { value = mean_of(node_get(parent.node, SCRATCH), parent.visits); }
  return first_play_value(value, settings.first_play_reduction);
}

// What a child's `visits` and the imagined one add up to. `word` is its minimax word.
fn value_sum(child: u32, word: u32, visits: f32, first_play: f32) -> f32 {
  let results = f32(node_get(child, SCORE)) / f32(WIN);
  if !HAS_MINIMAX {
    return results + first_play;
  }
  let minimax = minimax_value(word);
  return mix(results, minimax * visits, settings.minimax) + minimax;
}
