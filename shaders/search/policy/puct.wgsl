// PUCT (Rosin, "Multi-armed Bandits with Episode Context", 2011), as AlphaZero has it (Silver et al.,
// "A General Reinforcement Learning Algorithm…", 2018). Values run from 0 to 1.

// Each move's results count one imagined visit of this value, so an untried move has a mean. It is
// the parent's, for the player to move there, less a reduction (Leela Zero's first-play urgency).
fn first_play_value(parent_value: f32, reduction: f32) -> f32 {
  return parent_value - reduction;
}

// c·√N, which a move's prior scales. `arrivals` are the parent's visits and simulations in flight.
fn exploration_at(constant: f32, arrivals: f32) -> f32 {
  return constant * sqrt(arrivals + 1.0);
}

// Q + U, where `sum` has the imagined visit and `bonus` is the exploration times the prior. A
// simulation in flight counts as a visit in U, and in Q as a share of a loss (Chaslot, Winands and
// van den Herik, "Parallel Monte-Carlo Tree Search", 2008).
fn puct_score(sum: f32, bonus: f32, visits: f32, in_flight: f32, virtual_loss: f32) -> f32 {
  return sum / (1.0 + visits + virtual_loss * in_flight) + bonus / (1.0 + visits + in_flight);
}
