// Draws one of chance's outcomes.

#include "search/single/choose.wgsl"

// 2^32 divided by the golden ratio.
const GOLDEN_STEP = 0x9e3779b9u;

// A node's arrivals take successive multiples of the golden ratio in place of random numbers. So the
// outcomes' visits follow their probabilities closely, however many lanes draw at once.
fn draw_outcome(parent: Visit, first_child: u32, bundle: u32, state: State) -> Choice {
  let arrival = (parent.visits + (parent.flags & IN_FLIGHT_MASK)) / bundle;
  let point = arrival * GOLDEN_STEP + random_seed(parent.node + control.seed);
  var left = f32(point >> 8u) * 0x1p-24f;
  var drawn = first_child;
  var turns = 0u;
  for (var child = first_child; (child != NO_NODE) & (left >= 0.0); turns++) {
    // The stored prior is too coarse: its error would be the mean's for good.
    let probability = unchecked_probability(state, node_action(child));
    drawn = select(drawn, child, probability > 0.0);
    left -= probability;
    child = node_link(child, SIBLING);
  }
  return Choice(Visit(drawn, node_get(drawn, FLAGS), node_get(drawn, VISITS), 0.0), turns + 1u);
}
