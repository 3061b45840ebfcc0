// What is kept for each root outside its tree.

#include "search/layout"
#include "search/policy/noise.wgsl"

// A move that sequential halving considers.
struct Candidate {
  node: u32,
  // Its logit plus its Gumbel noise.
  score: f32,
}

struct Root {
  node: u32,
  // See growth.wgsl.
  supply: u32,
  turn: u32,
  // Decides all that is random in this ply.
  seed: u32,
  // The players' moves so far, and the moves that self-play has spent on this game.
  decisions: u32,
  rounds: u32,
  // Of this position.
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

const FOR_NOISE = 1u;
const FOR_THE_MOVE = 2u;
const FOR_SIMULATIONS = 3u;
const FOR_THE_NEXT_PLY = 4u;
