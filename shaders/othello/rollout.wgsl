// Othello for the search with no learned knowledge: uniform playouts, and rules of thumb as priors.

#include "rules.wgsl"
#include "random.wgsl"

// The position of the set bit that has `rank` set bits below it.
fn nth_square(squares: vec2u, rank: u32) -> u32 {
  let in_low = countOneBits(squares.x);
  let high = rank >= in_low;
  var found = vec3u(select(squares.x, squares.y, high), rank - select(0u, in_low, high), 32u * u32(high));
  found = narrow(found, 16u);
  found = narrow(found, 8u);
  found = narrow(found, 4u);
  found = narrow(found, 2u);
  return narrow(found, 1u).z;
}

// One step of `nth_square`'s binary search. `found` holds the remaining bits, the rank among them,
// and their offset in the board.
fn narrow(found: vec3u, half: u32) -> vec3u {
  let below = countOneBits(found.x & ((1u << half) - 1u));
  return select(found, vec3u(found.x >> half, found.y - below, found.z + half), found.y >= below);
}

fn game_outcome(state: State) -> f32 {
  return 0.5 + 0.5 * f32(sign(final_score(state)));
}

fn game_evaluate(start: State, seed: u32) -> f32 {
  var state = start;
  var rng = seed;
  var passes = 0u;
  var swapped = false;
  // A full board ends the game at once, which saves the two passes.
  while passes < 2u && !is_empty(~(state.own | state.foe)) {
    let squares = legal_squares(state);
    let choices = disc_count(squares);
    let square = nth_square(squares, random_below(&rng, choices));
    state = game_play(state, select(square, PASS, choices == 0u));
    passes = select(0u, passes + 1u, choices == 0u);
    swapped = !swapped;
  }
  let outcome = game_outcome(state);
  return select(outcome, 1.0 - outcome, swapped);
}

// Corners are good, a square beside an empty corner gives it away, and the fewer replies the better.
fn game_prior(state: State, action: u32) -> f32 {
  let file = action % 8u;
  let row = action / 8u % 8u;
  let from_corner = min(vec2u(file, row), vec2u(7u - file, 7u - row));
  let corner = anchored(vec2u(1u, 0u), select(0u, 7u, file > 3u) + select(0u, 56u, row > 3u));
  let exposed = all(from_corner <= vec2u(1u)) && is_empty(corner & (state.own | state.foe));
  let distance = from_corner.x + from_corner.y;
  let near = select(select(-2.25, -0.9, distance == 1u), 2.25, distance == 0u);
  let replies = disc_count(legal_squares(game_play(state, action)));
  return select(0.0, near, exposed) - 0.4 * f32(replies);
}

// A network gets a token for each square and one for a pass. Feature 0 is the token's number, and
// feature 1 says whether the square is empty, the mover's, the opponent's or a legal move.
fn game_feature(state: State, square: u32, feature: u32) -> u32 {
  let bit = select(anchored(vec2u(1u, 0u), square), vec2u(), square == PASS);
  let held = disc_count(state.own & bit) + 2u * disc_count(state.foe & bit);
  return select(square, held + 3u * disc_count(legal_squares(state) & bit), feature == 1u);
}

fn game_action_token(state: State, action: u32) -> u32 {
  return action;
}
