// Handles each node that `select` locked: updates its proof from its children, marks it as
// terminal, or creates all of its children.

#include "search/single/prove.wgsl"
#include "search/policy/softmax.wgsl"
#include "spread.wgsl"

// A child list under construction. With minimax, the eight best children so far are held back in
// sorted order and linked last, so that they head the list. A key has a node in its low LINK_BITS
// and the node's value in the high bits.
struct Family {
  best: vec4u,
  next_best: vec4u,
  first: u32,
}

fn link(family: ptr<function, Family>, key: u32) {
  var child = key & LINK_MASK;
  if HAS_MINIMAX {
    let best = (*family).best;
    let next_best = (*family).next_best;
    child = min(key, next_best.w) & LINK_MASK;
    (*family).best = max(best, min(vec4u(key, best.xyz), vec4u(key)));
    (*family).next_best = max(next_best, min(vec4u(best.w, next_best.xyz), vec4u(key)));
  }
  if child != NO_NODE {
    node_set(child, SIBLING, (*family).first);
    (*family).first = child;
  }
}

fn write_child(child: u32, parent: u32, action: u32, flags: u32, logit: f32) {
  node_set(child, FLAGS, flags);
  node_set(child, VISITS, 0u);
  node_set(child, SCORE, 0u);
  node_set(child, CHILD, action << LINK_BITS);
  node_set(child, PARENT, parent);
  node_set(child, BOUNDS, bitcast<u32>(logit));
  node_set(child, SCRATCH, select(0u, first_minimax_word(logit), HAS_MINIMAX));
}

// The caller has reserved the nodes, so no allocation fails. They are taken from the pool in runs,
// nearly always in one, which saves atomics and keeps siblings close together in memory.
fn add_children(parent: u32, parent_flags: u32, state: State, moves: Actions, home: u32) {
  var left = moves;
  var missing = count_actions(moves);
  var family = Family();
  var softmax = new_softmax();
  var total_probability = 0.0;
  loop {
    let run = pool_take(home, missing);
    var index = 0u;
    loop {
      let action = take_lowest(&left);
      var flags = first_flags(turn_of(parent_flags));
      var logit = 0.0;
      if is_chance(parent_flags) {
        let probability = checked_probability(state, action);
        total_probability += probability;
        logit = log(max(probability, 1e-30));
        flags |= select(OUTDONE, 0u, probability > 0.0);
      } else {
        logit = checked_prior(state, action);
      }
      softmax = with_logit(softmax, logit);
      let child = pool_node(run, index);
      write_child(child, parent, action, flags, logit);
      link(&family, (u32(value_of_logit(logit) * 1023.0) << LINK_BITS) | child);
      continuing {
        index++;
        missing--;
        break if index >= run.length;
      }
    }
    continuing {
      break if missing == 0u;
    }
  }
  if is_chance(parent_flags) {
    check_total_probability(total_probability);
  }
  for (var held = 0u; HAS_MINIMAX && held < SORTED_CHILDREN; held++) {
    link(&family, 0xffffffffu);
  }
  for (var child = family.first; child != NO_NODE;) {
    let logit = bitcast<f32>(atomicExchange(&pool_nodes[pool_word(child, BOUNDS)], 0u));
    // The quantised prior is kept above zero, or PUCT would never explore the move.
    let steps = clamp(round(sqrt(priors_from(vec4f(logit), softmax).x) * PRIOR_STEPS), 8.0, PRIOR_STEPS);
    child = node_add(child, SIBLING, u32(steps) << LINK_BITS);
  }
  node_add(parent, CHILD, family.first);
}

fn serve(lane: u32, home: u32) {
  let leaf = descents[lane].leaf;
  let flags = node_get(leaf, FLAGS);
  let first_child = node_link(leaf, CHILD);
  let state = states[1u + lane];
  var finding = Finding();
  var outcome = COUNT_EXPANSION_TERMINALS;
  if first_child != NO_NODE {
    finding = revise(leaf, flags, first_child, state);
    outcome = select(COUNT_REVISIONS, COUNT_PROOFS, finding.proven);
  } else {
    let moves = legal_actions(state);
    let children = count_actions(moves);
    checked_player(state, children == 0u);
    if children == 0u {
      finding = finished(flags, state);
    } else if pool_reserve(children) {
      add_children(leaf, flags, state, moves, home);
      atomicMax(&control.depth, descents[lane].depth + 1u);
      count(lane, COUNT_ALLOCATIONS, children);
      outcome = COUNT_EXPANSIONS;
    } else {
      outcome = COUNT_ALLOCATION_FAILURES;
    }
  }
  count(lane, outcome, 1u);
  record(leaf, flags, finding);
}

@compute @workgroup_size(LANES)
fn main(invocation: Invocation, @builtin(num_workgroups) groups: vec3u) {
  let requests = min(atomicLoad(&control.requests), groups.x * LANES);
  let item = spread_item(invocation, groups, requests, LANES);
  if item < requests {
    // Only the first few workgroups have requests, so the free list that each uses rotates with
    // every wave.
    serve(descents[item].request, item / LANES + control.waves * (requests / LANES + 1u));
    report_faults(STAGE_EXPAND, requests);
  }
}
