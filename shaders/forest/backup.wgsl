// Gives each new leaf its priors, and adds its results to every node from there up to the root.
// The evaluator declares `leaf_results(leaf)` and `leaf_logit(row, state, action)`.

#include "forest/untried.wgsl"
#include "forest/leaves.wgsl"
#include "forest/positions.wgsl"
#include "forest/evaluator"

fn add_block(lane: u32) -> u32 {
  let block = pool_node(pool_take(lane / LANES, 1u), 0u);
  set_word(block, NEXT, POOL_LIVE | BLOCK);
  return block;
}

// The blocks hold the logits until their softmax is known.
fn expand(lane: u32, leaf: Leaf, estimate: f32) {
  let state = states[batch.first_state + leaf.row];
  var left = legal_actions(state);
  let moves = count_actions(left);
  let blocks = (moves + BLOCK_PRIORS - 1u) / BLOCK_PRIORS;
  let assured = (word_of(leaf.node, UP) & LINK_MASK) == NO_NODE && moves <= ACTIONS;
  require_that(moves <= ACTIONS, MISTAKE_ACTION, moves - 1u, 0u);
  if !assured && !may_grow(lane, blocks) { return; }

  var highest = -1e30;
  var total = 0.0;
  var favourite = 0u;
  var place = Place(leaf.node, BLOCK_PRIORS);
  for (var index = 0u; index < moves; index++) {
    place.word++;
    if place.word > BLOCK_PRIORS {
      let block = add_block(lane);
      set_link(place.block, select(NEXT, DOWN, index == 0u), block);
      place = first_place(block);
    }
    let action = take_lowest(&left);
    require_that(action < ACTIONS, MISTAKE_ACTION, action, 0u);
    let logit = leaf_logit(leaf.row, state, action);
    set_float(place.block, place.word, logit);
    favourite = select(favourite, index, logit > highest);
    let raised = max(highest, logit);
    total = total * exp(highest - raised) + exp(logit - raised);
    highest = raised;
  }
  var block = word_of(leaf.node, DOWN) & LINK_MASK;
  for (var first = 0u; first < moves; first += BLOCK_PRIORS) {
    for (var i = 0u; i < 7; i++) { // unrollable
      let used = first + i < moves;
      let logit = select(highest, float_of(block, 1u + i), used);
      set_float(block, 1u + i, select(0.0, max(exp(logit - highest) / total, LEAST_PRIOR), used));
    }
    block = next_sibling_of(block);
  }
  set_untried(leaf.node, 1.0, favourite);
  set_float(leaf.node, ESTIMATE, estimate);
  set_word(leaf.node, NEXT, word_of(leaf.node, NEXT) | EXPANDED);
}

fn share_for(values: vec4f, player: u32) -> f32 {
  return dot(values, vec4f(vec4u(0u, 1u, 2u, 3u) == vec4u(player)));
}

@compute @workgroup_size(LANES)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if id.x == 0u { count(0u, COUNT_PLAYOUTS, atomicExchange(&leaves.rows, 0u)); }
  if id.x >= batch.roots { return; }
  let leaf = leaves.items[batch.slot * batch.roots + id.x];
  if leaf.node == NO_NODE { return; }
  var values = 2.0 * leaf.results - 1.0;
  if leaf.row != NO_ROW {
    values = 2.0 * leaf_results(leaf) - 1.0;
    // With several slots, two simulations may have reached the same leaf.
    if leaf.turn < CHANCE && !is_expanded(leaf.node) { expand(id.x, leaf, share_for(values, leaf.turn)); }
  }
  var node = leaf.node;
  loop {
    let counts = word_of(node, COUNTS) - (1u << LINK_BITS);
    let visits = min((counts & LINK_MASK) + 1u, LINK_MASK);
    let mean = float_of(node, MEAN);
    let value = share_for(values, (word_of(node, NEXT) >> LINK_BITS) & 3u);
    set_word(node, COUNTS, (counts & ~LINK_MASK) | visits);
    set_float(node, MEAN, mean + (value - mean) / f32(i32(visits)));
    continuing {
      node = word_of(node, UP) & LINK_MASK;
      break if node == NO_NODE;
    }
  }
  report_faults(STAGE_EXPAND, leaf.seed);
}
