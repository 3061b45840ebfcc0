// A bound on the score from the discs that can never be flipped.
#include "squares.wgsl"

const LEFT_FILE = vec2u(0x01010101u);
const RIGHT_FILE = vec2u(0x80808080u);
const END_ROWS = vec2u(0x000000ffu, 0xff000000u);
const BORDER = LEFT_FILE | RIGHT_FILE | END_ROWS;

// Returns the squares whose line in direction `step` has an empty square. The masks stop the shifts
// from wrapping round the board's edge.
fn open_lines(empty: vec2u, step: u32, enter_up: vec2u, enter_down: vec2u) -> vec2u {
  let twice_up = enter_up & shift_up(enter_up, step);
  let twice_down = enter_down & shift_down(enter_down, step);
  var open = empty | (enter_up & shift_up(empty, step)) | (enter_down & shift_down(empty, step));
  open |= (twice_up & shift_up(open, 2u * step)) | (twice_down & shift_down(open, 2u * step));
  open |= (twice_up & shift_up(open, 2u * step)) | (twice_down & shift_down(open, 2u * step));
  return open | (twice_up & shift_up(open, 2u * step)) | (twice_down & shift_down(open, 2u * step));
}

fn beside(board: vec2u, step: u32) -> vec2u {
  return shift_up(board, step) | shift_down(board, step);
}

// A disc is safe along a line that is full, that ends at it, or that has a stable disc of its
// colour next to it. Shifts that wrap round reach only squares at which the line ends.
fn stable_discs(discs: vec2u, empty: vec2u) -> vec2u {
  let rows = LEFT_FILE | RIGHT_FILE | ~open_lines(empty, 1u, ~LEFT_FILE, ~RIGHT_FILE);
  let files = END_ROWS | ~open_lines(empty, 8u, ~vec2u(), ~vec2u());
  let falling = BORDER | ~open_lines(empty, 9u, ~LEFT_FILE, ~RIGHT_FILE);
  let rising = BORDER | ~open_lines(empty, 7u, ~RIGHT_FILE, ~LEFT_FILE);
  var stable = vec2u();
  for (var pass_number = 0u; pass_number < 8u; pass_number++) { // unrollable
    stable = discs & (rows | beside(stable, 1u)) & (files | beside(stable, 8u)) &
      (falling | beside(stable, 9u)) & (rising | beside(stable, 7u));
  }
  return stable;
}

// Returns an upper bound on the score of the side to move, from the opponent's stable discs.
fn highest_score(state: State) -> i32 {
  return 64 - 2 * i32(disc_count(stable_discs(state.foe, ~(state.own | state.foe))));
}
