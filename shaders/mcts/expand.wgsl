// Serves the lanes that locked a node: records a proof, finds the game over, or adds all children.

#include "wave.wgsl"
#include "actions.wgsl"

// The nodes have been reserved, so no allocation fails.
fn add_children(parent: u32, state: State, moves: vec4u, home: u32) {
  var left = moves;
  var first = NO_NODE;
  // A running softmax: `total` is the sum of exp(logit - highest).
  var highest = -1e30;
  var total = 0.0;
  while any(left != vec4u()) {
    let action = take_action(&left);
    let logit = clamp(game_prior(state, action), -1e6, 1e6);
    let raised = max(highest, logit);
    total = total * exp(highest - raised) + exp(logit - raised);
    highest = raised;
    let child = pool_allocate(home);
    node_set(child, SIBLING, first);
    node_set(child, CHILD, action << LINK_BITS);
    node_set(child, PARENT, parent);
    node_set(child, SCRATCH, bitcast<u32>(logit));
    first = child;
  }
  for (var child = first; child != NO_NODE;) {
    let logit = bitcast<f32>(node_get(child, SCRATCH));
    node_set(child, SCRATCH, select(0u, minimax_word_of_logit(logit), HAS_MINIMAX));
    // Never zero, or the move would never be tried.
    let steps = clamp(round(sqrt(exp(logit - highest) / total) * PRIOR_STEPS), 8.0, PRIOR_STEPS);
    child = node_add(child, SIBLING, u32(steps) << LINK_BITS);
  }
  node_add(parent, CHILD, first);
}

fn serve(lane: u32, home: u32) {
  let leaf = descents[lane].leaf;
  let state = states[1u + lane];
  let moves = game_moves(state);
  let children = action_count(moves);
  var value = descents[lane].value;
  var outcome = COUNT_PROOFS;
  if value == UNKNOWN {
    count(lane, COUNT_EXPANSION_ATTEMPTS, 1u);
    if children == 0u {
      value = WIN - quantize(game_outcome(state));
      outcome = COUNT_EXPANSION_TERMINALS;
    } else if pool_reserve(children) {
      add_children(leaf, state, moves, home);
      atomicMax(&control.depth, descents[lane].depth + 1u);
      count(lane, COUNT_ALLOCATIONS, children);
      outcome = COUNT_EXPANSIONS;
    } else {
      outcome = COUNT_ALLOCATION_FAILURES;
    }
  }
  count(lane, outcome, 1u);
  let proof = select(PROVEN | (value << PROVEN_VALUE_SHIFT), 0u, value == UNKNOWN);
  atomicXor(&pool_nodes[pool_word(leaf, FLAGS)], LOCKED | proof);
}

@compute @workgroup_size(LANES)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
  let requests = atomicLoad(&control.requests);
  if id.x < requests {
    // Few workgroups have requests, so they move on to other lists with every wave.
    serve(descents[id.x].request, id.x / LANES + control.waves * (requests / LANES + 1u));
  }
  if id.x == 0u {
    control.budget -= min(control.budget, groups.x * LANES);
  }
}
