// PUCT (Rosin, "Multi-armed Bandits with Episode Context", 2011), as AlphaZero has it (Silver et al.,
// "A General Reinforcement Learning Algorithm…", 2018). Values run from 0 to 1.

// First-play urgency, as in Leela Zero: the parent's value for the player to move, less a
// reduction. Every move starts with one virtual visit of this value, so an unvisited move has a
// mean.
fn first_play_value(parent_value: f32, reduction: f32) -> f32 {
  return parent_value - reduction;
}

// The factor c·√N of the exploration term. `arrivals` is the parent's visit count plus its
// simulations in flight.
fn exploration_at(constant: f32, arrivals: f32) -> f32 {
  return constant * sqrt(arrivals + 1.0);
}

// The PUCT score Q + U. `sum` is the move's total value, the virtual first visit included, and
// `bonus` is c·√N times its prior. A simulation in flight counts as a whole visit in U, and as
// `virtual_loss` of a lost visit in Q (Chaslot, Winands and van den Herik, "Parallel Monte-Carlo
// Tree Search", 2008).
fn puct_score(sum: f32, bonus: f32, visits: f32, in_flight: f32, virtual_loss: f32) -> f32 {
  return sum / (1.0 + visits + virtual_loss * in_flight) + bonus / (1.0 + visits + in_flight);
}
