// The hint table is a transposition table for selective results, and for the cutoff moves of any
// search. It checks only a part of the hash, so two positions can collide, and a proof therefore
// uses it for move ordering alone.
#include "squares.wgsl"
#include "solver_layout"

// A position has two words, for its latest fail-high and its latest fail-low. From the lowest bit,
// each holds 64 + the threshold (7 bits) and the depth (9). The first then holds the cutoff move
// (6). The remaining bits are a part of the hash.
var<storage, read_write> hints: array<atomic<u32>>;

const SUCCESS_CHECK = 0xffc00000u;
const FAILURE_CHECK = 0xffff0000u;
const NO_SUCCESS = PASS + 1u;

struct Hint {
  // The move that last caused a cutoff here, or PASS if none is stored.
  square: u32,
  // The depths of a stored fail-high (x) and fail-low (y) that apply to this threshold, or zero.
  depths: vec2u,
}

fn hash_of(state: State) -> u32 {
  var hash = state.own.x * 0x9e3779b1u;
  hash = (hash ^ (hash >> 15u) ^ state.own.y) * 0x85ebca6bu;
  hash = (hash ^ (hash >> 15u) ^ state.foe.x) * 0xc2b2ae35u;
  hash = (hash ^ (hash >> 15u) ^ state.foe.y) * 0x27d4eb2fu;
  return hash ^ (hash >> 15u);
}

fn hint_at(hash: u32, above: bool) -> u32 {
  return 2u * (hash % HINTS) + u32(!above);
}

// Stores a search's result. `square` is the cutoff move, or NO_SUCCESS for a fail-low.
fn note(hash: u32, threshold: i32, depth: u32, square: u32) {
  let usable = (threshold >= -64) & (threshold < 64);
  let finding = select(0u, u32(threshold + 64) | (min(depth, EXACT - 1u) << 7u), usable);
  let above = square != NO_SUCCESS;
  let mark = select(hash & FAILURE_CHECK, (hash & SUCCESS_CHECK) | (square << 16u), above);
  if square != PASS {
    atomicStore(&hints[hint_at(hash, above)], mark | finding);
  }
}

fn hint_for(hash: u32, squares: vec2u, threshold: i32) -> Hint {
  let words = vec2u(
    atomicLoad(&hints[hint_at(hash, true)]),
    atomicLoad(&hints[hint_at(hash, false)]),
  );
  let square = (words.x >> 16u) & 63u;
  var ours = ((words ^ vec2u(hash)) & vec2u(SUCCESS_CHECK, FAILURE_CHECK)) == vec2u();
  ours.x = ours.x & !is_empty(squares & only(square));
  let asked = vec2i(words & vec2u(127u)) - 64;
  let answers = ours & vec2(asked.x >= threshold, asked.y <= threshold);
  let depths = (words >> vec2u(7u)) & vec2u(EXACT);
  return Hint(select(PASS, square, ours.x), select(vec2u(), depths, answers));
}
