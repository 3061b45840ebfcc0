// Starts each root's search: draws its Gumbel or Dirichlet noise, and sets its simulation budget.

#include "search/batch/untried.wgsl"
#include "search/batch/growth.wgsl"
#include "search/batch/positions.wgsl"

// Inserts a move into the root's candidates, which are sorted by logit plus Gumbel noise. An
// untried move has no node yet, so its `node` holds the action, shifted left by LINK_BITS.
fn consider(root: u32, action: u32, prior: f32, node: u32) {
  let noise = gumbel_variate(fraction_from(roots[root].seed, FOR_NOISE, action));
  let score = log(prior) + forest.gumbel_scale * noise;
  var at = roots[root].considered;
  roots[root].considered = min(at + 1u, forest.considered);
  for (; at > 0u && roots[root].candidates[at - 1u].score < score; at--) {
    if at < forest.considered { roots[root].candidates[at] = roots[root].candidates[at - 1u]; }
  }
  if at < forest.considered { roots[root].candidates[at] = Candidate(node, score); }
}

fn actions_below(legal: Actions, action: u32) -> u32 {
  var below = 0u;
  for (var block = 0u; block < BLOCKS; block++) { // unrollable
    let words = vec4u(0u, 1u, 2u, 3u) + 4u * block;
    let partly = select(vec4u(), vec4u((1u << (action % 32u)) - 1u), words == vec4u(action / 32u));
    below += action_count(legal.blocks[block] & select(partly, vec4u(0xffffffffu), words < vec4u(action / 32u)));
  }
  return below;
}

// The moves with the highest logits plus Gumbel noise are a sample without replacement.
fn sample_candidates(root: u32, legal: Actions) {
  let node = roots[root].node;
  roots[root].considered = 0u;
  var at = first_tried(node);
  for (; is_tried(at); at = cursor_at(at.next)) {
    consider(root, node_action(at.node), node_float(at.node, PRIOR), at.node);
  }
  var left = legal;
  var place = first_place(at.node);
  for (var moves = count_actions(legal); moves > 0u; moves--) {
    let action = take_lowest(&left);
    if prior_at(place) > 0.0 { consider(root, action, prior_at(place), action << LINK_BITS); }
    place = place_after(place);
  }
  supply = roots[root].supply;
  for (var i = 0u; i < roots[root].considered; i++) {
    let entry = roots[root].candidates[i].node;
    if (entry & LINK_MASK) != NO_NODE { continue; }
    let action = entry >> LINK_BITS;
    let own = place_of(at.node, actions_below(legal, action));
    roots[root].candidates[i].node = add_child(node, node_get(node, CHILD), action, roots[root].turn << LINK_BITS, prior_at(own));
    node_set(own.block, own.word, 0u);
  }
  roots[root].supply = supply;
  recount_untried(node, at.node);
}

fn log_noise(seed: u32, action: u32) -> f32 {
  return log_gamma_variate(forest.dirichlet_alpha, seed, FOR_NOISE, action);
}

fn with_noise(prior: f32, seed: u32, action: u32, log_total: f32) -> f32 {
  let noise = exp(max(log_noise(seed, action) - log_total, -80.0));
  return max(mix(prior, noise, forest.dirichlet_share), LEAST_PRIOR);
}

// Mixes the noise into the root's priors in place. The originals are not needed again, since the
// root is discarded after the move.
fn add_dirichlet_noise(root: u32, legal: Actions) {
  let node = roots[root].node;
  let seed = roots[root].seed;
  var left = legal;
  var log_total = -1e30;
  for (var moves = count_actions(legal); moves > 0u; moves--) {
    let each = log_noise(seed, take_lowest(&left));
    log_total = max(each, log_total) + log(1.0 + exp(-min(abs(each - log_total), 80.0)));
  }
  var at = first_tried(node);
  for (; is_tried(at); at = cursor_at(at.next)) {
    node_set_float(at.node, PRIOR, with_noise(node_float(at.node, PRIOR), seed, node_action(at.node), log_total));
  }
  left = legal;
  var place = first_place(at.node);
  for (var moves = count_actions(legal); moves > 0u; moves--) {
    let action = take_lowest(&left);
    if prior_at(place) > 0.0 {
      node_set_float(place.block, place.word, with_noise(prior_at(place), seed, action, log_total));
    }
    place = place_after(place);
  }
  recount_untried(node, at.node);
}

@compute @workgroup_size(LANES)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let root = id.x;
  if root >= forest.roots || roots[root].report.status != STATUS_DECIDING { return; }
  // Only a mistake in the game, which is reported, leaves a root without priors.
  if first_child_of(roots[root].node) == NO_NODE { return; }
  let legal = legal_actions(states[1u + root]);
  if GUMBEL {
    sample_candidates(root, legal);
  } else if forest.dirichlet_share > 0.0 && roots[root].searches == 0u {
    add_dirichlet_noise(root, legal);
  }
  roots[root].searches++;
  roots[root].budget = forest.simulations;
  roots[root].report.kept = (node_get(roots[root].node, VISITS) & LINK_MASK) - 1u;
  report_faults(STAGE_PLAY, root);
}
