// What is kept for each root outside its tree.

#include "search/layout"
#include "random.wgsl"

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
  decisions: u32,
  // What is to be played next, or NO_ACTION.
  action: u32,
  // The simulations that this search may still start.
  budget: u32,
  considered: u32,
  report: Report,
  candidates: array<Candidate, MAX_CONSIDERED>,
}

var<storage, read_write> roots: array<Root>;

// Between 0 and 1, and never either. `purpose` and `number` tell apart the draws of one seed.
fn fraction_from(seed: u32, purpose: u32, number: u32) -> f32 {
  let word = random_seed(random_seed(seed + purpose) + number);
  return (f32(i32(word >> 9u)) + 0.5) * 0x1p-23f;
}

const FOR_NOISE = 1u;
const FOR_THE_MOVE = 2u;
const FOR_SIMULATIONS = 3u;
const FOR_THE_NEXT_PLY = 4u;
