// What is kept for each root outside its tree.

#include "search/layout"
#include "search/policy/noise.wgsl"

// A move that sequential halving considers.
struct Candidate {
  node: u32,
  // The move's logit plus its Gumbel noise.
  score: f32,
}

struct Root {
  node: u32,
  // The root's private free list, as growth.wgsl describes it.
  supply: u32,
  turn: u32,
  // The seed of every random draw in this ply.
  seed: u32,
  // `decisions` counts the players' moves, for the temperature. `rounds` counts the dispatches of
  // play.wgsl that had an action for this game, for `max_moves`.
  decisions: u32,
  rounds: u32,
  // How many searches have begun at this position.
  searches: u32,
  // What is to be played next, or NO_ACTION.
  action: u32,
  // The simulations that this search may still start.
  budget: u32,
  considered: u32,
  report: Report,
  candidates: array<Candidate, MAX_CONSIDERED>,
}

var<storage, read_write> roots: array<Root>;

// These are added to a root's seed, so that each use of it gets its own random numbers.
const FOR_NOISE = 1u;
const FOR_THE_MOVE = 2u;
const FOR_SIMULATIONS = 3u;
const FOR_THE_NEXT_PLY = 4u;
