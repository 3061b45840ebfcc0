// Gives each new leaf its priors, and adds its results to every node from there up to the root.
// The evaluator declares `leaf_results(leaf)` and `leaf_logit(row, state, action)`.

#include "search/batch/untried.wgsl"
#include "search/batch/leaves.wgsl"
#include "search/batch/positions.wgsl"
#include "search/batch/proofs.wgsl"
#include "search/policy/softmax.wgsl"
#include "search/batch/evaluator"

// One block's seven logits or priors, padded to two vectors.
struct Seven { low: vec4f, high: vec4f }

fn store_seven(block: u32, values: Seven) {
  for (var i = 0u; i < 7; i++) { // unrollable
    node_set_float(block, 1u + i, select(values.low, values.high, i >= 4u)[i % 4u]);
  }
}

fn prior_from(logits: vec4f, softmax: Softmax) -> vec4f {
  return max(priors_from(logits, softmax), vec4f(LEAST_PRIOR));
}

// Writes a leaf's priors and its value estimate. The softmax needs all the logits first, so they
// are kept meanwhile in the blocks themselves, or in registers for the last block.
fn expand(leaf: Leaf, state: State, estimate: f32) {
  var left = legal_actions(state);
  let moves = count_actions(left);
  var softmax = new_softmax();
  var favourite = 0u;
  var block = leaf.block_and_turn & LINK_MASK;
  var logits = Seven();
  let low = vec4u(0u, 1u, 2u, 3u);
  let high = low + 4u;
  var index = 0u;
  loop {
    let action = take_lowest(&left);
    require_that(action < ACTIONS, MISTAKE_ACTION, action, 0u);
    let logit = leaf_logit(leaf.row, state, action);
    let place = vec4u(index % BLOCK_PRIORS);
    logits = Seven(select(logits.low, vec4f(logit), low == place), select(logits.high, vec4f(logit), high == place));
    favourite = select(favourite, index, logit > softmax.highest);
    softmax = with_logit(softmax, logit);
    index++;
    if index >= moves { break; }
    if ACTIONS > BLOCK_PRIORS && index % BLOCK_PRIORS == 0u {
      store_seven(block, logits);
      block = next_sibling_of(block);
    }
  }
  let last = vec4u((moves - 1u) % BLOCK_PRIORS);
  store_seven(block, Seven(
    select(vec4f(), prior_from(logits.low, softmax), low <= last),
    select(vec4f(), prior_from(logits.high, softmax), high <= last),
  ));
  if ACTIONS > BLOCK_PRIORS {
    for (var full = leaf.block_and_turn & LINK_MASK; full != block; full = next_sibling_of(full)) {
      for (var i = 0u; i < 7; i++) { // unrollable
        node_set_float(full, 1u + i, prior_from(vec4f(node_float(full, 1u + i)), softmax).x);
      }
    }
  }
  set_untried(leaf.node, 1.0, favourite);
  node_set_float(leaf.node, ESTIMATE, estimate);
  if SEVERAL_LEAVES { node_set(leaf.node, SIBLING, node_get(leaf.node, SIBLING) & ~AWAITED); }
}

fn share_for(values: vec4f, player: u32) -> f32 {
  return dot(values, vec4f(vec4u(0u, 1u, 2u, 3u) == vec4u(player)));
}

fn update_tree(reached: Leaf, state: State) {
  var leaf = reached;
  if leaf.row != NO_ROW { leaf.results = leaf_results(leaf); }
  let values = 2.0 * leaf.results - 1.0;
  if (leaf.block_and_turn & LINK_MASK) != NO_NODE { expand(leaf, state, share_for(values, turn_at(leaf))); }
  var node = leaf.node;
  var mover = turn_at(leaf);
  var exact = PROOFS && (leaf.block_and_turn & EXACT) != 0u;
  loop {
    var flags = 0u;
    if PROOFS || !ALTERNATING { flags = node_get(node, FLAGS); }
    mover = select((flags >> LINK_BITS) & 3u, mover ^ 1u, ALTERNATING);
    let counts = node_get(node, VISITS) - (u32(SEVERAL_LEAVES) << LINK_BITS);
    let visits = min((counts & LINK_MASK) + 1u, LINK_MASK);
    let value = share_for(values, mover);
    let mean = node_float(node, MEAN);
    let updated = select(mean + (value - mean) / f32(i32(visits)), mean, PROOFS && is_proven(flags));
    node_set(node, VISITS, (counts & ~LINK_MASK) | visits);
    node_set_float(node, MEAN, select(updated, value, exact));
    let parent = node_link(node, PARENT);
    if exact {
      node_set(node, FLAGS, flags | PROVEN);
      exact = parent != NO_NODE && settles(parent, flags, value);
    }
    node = parent;
    continuing {
      break if node == NO_NODE;
    }
  }
}
