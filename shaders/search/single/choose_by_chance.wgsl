// Draws one of chance's outcomes.

#include "search/policy/noise.wgsl"
#include "search/single/choose.wgsl"

fn draw_outcome(parent: Visit, first_child: u32, bundle: u32, state: State) -> Choice {
  let arrival = (parent.visits + (parent.flags & IN_FLIGHT_MASK)) / bundle;
  var left = chance_point(arrival, random_seed(parent.node + control.seed));
  var drawn = first_child;
  var turns = 0u;
  for (var child = first_child; (child != NO_NODE) & (left >= 0.0); turns++) {
    // The game is asked again because the stored prior has only ten bits, and its rounding error
    // would bias the mean however many visits there were.
    let probability = unchecked_probability(state, node_action(child));
    drawn = select(drawn, child, probability > 0.0);
    left -= probability;
    child = node_link(child, SIBLING);
  }
  return Choice(Visit(drawn, node_get(drawn, FLAGS), node_get(drawn, VISITS), 0.0), turns + 1u);
}
