// Danihelka, Guez, Schrittwieser and Silver, "Policy Improvement by Planning with Gumbel" (2022).

// The paper's c_visit.
const VISIT_OFFSET = 50.0;

// The paper's v_mix, which completes the Q-values of moves with no visits. `prior_mean` is the mean
// of the others' values, weighted by their priors.
fn mixed_value(estimate: f32, visits: f32, prior_mean: f32) -> f32 {
  return (estimate + visits * prior_mean) / (visits + 1.0);
}

// The paper's σ(q) is this slope times q. `spread` is the range by which Q-values are normalised.
fn sigma_slope(most_visits: f32, value_scale: f32, spread: f32) -> f32 {
  return (VISIT_OFFSET + most_visits) * value_scale / spread;
}

// A move's unnormalised weight in the improved policy, softmax(logits + σ).
fn improved_weight(prior: f32, sigma: f32) -> f32 {
  return prior * exp(max(sigma, -80.0));
}

// The paper's selection score below the root, which makes the visit counts track the improved
// policy.
fn gumbel_urgency(improved_share: f32, visits: f32, all_visits: f32) -> f32 {
  return improved_share - visits / (1.0 + all_visits);
}

// Sequential halving (Karnin, Koren and Somekh, 2013) gives each phase an equal share of the
// simulations, and visits the surviving candidates in turn. The survivors are kept at the front of
// a root's `candidates`. A Turn says which entry one simulation visits.
struct Turn {
  place: u32,
  // The best candidate from `place` up to this index is first swapped into `place`. That comparison
  // is needed only in a round that does not visit every contender, and otherwise this is place + 1.
  rivals_end: u32,
}

fn halving_turn(considered: u32, simulation: u32, simulations: u32) -> Turn {
  let phases = firstLeadingBit(max(considered, 2u) - 1u) + 1u;
  var in_phase = simulation;
  var width = considered;
  var before = considered;
  while width > 2u {
    let length = width * max(simulations / (phases * width), 1u);
    if in_phase < length { break; }
    in_phase -= length;
    before = width;
    width = max(width / 2u, 2u);
  }
  let place = in_phase % width;
  let contenders = select(width, before, in_phase < width);
  let all_visited = (contenders == width) & (simulation - place + width <= simulations);
  return Turn(place, select(contenders, place + 1u, all_visited));
}

