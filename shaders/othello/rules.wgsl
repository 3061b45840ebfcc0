// Othello on bitboards, with no branches. A board is a vec2u: a1 to h4 in x, a5 to h8 in y.

struct State {
  own: vec2u,
  foe: vec2u,
}

const PASS = 64u;
// A run of discs that is flipped along a row or a diagonal never includes file a or h. Leaving
// those files out is what stops a shift from wrapping round the board's edge.
const INNER_FILES = vec2u(0x7e7e7e7eu);

fn disc_count(board: vec2u) -> u32 {
  let counts = countOneBits(board);
  return counts.x + counts.y;
}

fn is_empty(board: vec2u) -> bool {
  return (board.x | board.y) == 0u;
}

// These shift a 64-bit board. `by` must be from 1 to 31.
fn shift_up(board: vec2u, by: u32) -> vec2u {
  return vec2u(board.x << by, (board.y << by) | (board.x >> (32u - by)));
}

fn shift_down(board: vec2u, by: u32) -> vec2u {
  return vec2u((board.x >> by) | (board.y << (32u - by)), board.y >> by);
}

// The squares just past a run of `foe` that starts beside `own`, in both directions of one line.
// Runs have at most six discs: two single steps and two double ones.
fn run_ends(own: vec2u, foe: vec2u, step: u32) -> vec2u {
  let pairs_up = foe & shift_up(foe, step);
  let pairs_down = shift_down(pairs_up, step);
  var up = foe & shift_up(own, step);
  var down = foe & shift_down(own, step);
  up |= foe & shift_up(up, step);
  down |= foe & shift_down(down, step);
  up |= pairs_up & shift_up(up, 2u * step);
  down |= pairs_down & shift_down(down, 2u * step);
  up |= pairs_up & shift_up(up, 2u * step);
  down |= pairs_down & shift_down(down, 2u * step);
  return shift_up(up, step) | shift_down(down, step);
}

// The same as `run_ends` for rows, which never cross between the two words. Towards higher bits,
// one addition does it, because its carry propagates through a whole run.
fn row_run_ends(own: vec2u, foe: vec2u) -> vec2u {
  let one = vec2u(1u);
  let two = vec2u(2u);
  let pairs = foe & (foe >> one);
  var down = foe & (own >> one);
  down |= foe & (down >> one);
  down |= pairs & (down >> two);
  down |= pairs & (down >> two);
  return (foe + (foe & (own << one))) | (down >> one);
}

fn legal_squares(state: State) -> vec2u {
  let inner = state.foe & INNER_FILES;
  let ends = row_run_ends(state.own, inner) | run_ends(state.own, state.foe, 8u) |
    run_ends(state.own, inner, 7u) | run_ends(state.own, inner, 9u);
  return ends & ~(state.own | state.foe);
}

// Shifts a bit pattern that is defined relative to a1 so that it is relative to `square`.
fn anchored(pattern: vec2u, square: u32) -> vec2u {
  let by = square & 31u;
  let low = pattern.x << by;
  let high = (pattern.y << by) | ((pattern.x >> 1u) >> (31u - by));
  return select(vec2u(0u, low), vec2u(low, high), square < 32u);
}

// Returns the discs flipped along a ray towards higher bits. Subtracting one borrows up to the
// first square that is not the opponent's, and the run flips if that square is the mover's.
fn ray_flips(own: vec2u, foe: vec2u, ray: vec2u) -> vec2u {
  let stops = ray & ~foe;
  let borrowed = stops - vec2u(1u, u32(stops.x == 0u));
  return select(borrowed & ray & foe, vec2u(), is_empty(stops & ~borrowed & own));
}

fn upward_flips(own: vec2u, foe: vec2u, square: u32) -> vec2u {
  let inner = foe & INNER_FILES;
  return ray_flips(own, inner, anchored(vec2u(0xfeu, 0u), square)) |
    ray_flips(own, inner, anchored(vec2u(0x10204080u, 0x00020408u), square)) |
    ray_flips(own, foe, anchored(vec2u(0x01010100u, 0x01010101u), square)) |
    ray_flips(own, inner, anchored(vec2u(0x08040200u, 0x80402010u), square));
}

fn half_turn(board: vec2u) -> vec2u {
  return reverseBits(board).yx;
}

fn flips_at(state: State, square: u32) -> vec2u {
  let downward = upward_flips(half_turn(state.own), half_turn(state.foe), 63u - square);
  return upward_flips(state.own, state.foe, square) | half_turn(downward);
}

// The square of a board's lowest disc, or PASS when it has none.
fn lowest_square(board: vec2u) -> u32 {
  return disc_count(~board & (board - vec2u(1u, u32(board.x == 0u))));
}

// Returns the final score for the side to move, with the empty squares going to the winner.
fn final_score(state: State) -> i32 {
  let own = i32(disc_count(state.own));
  let foe = i32(disc_count(state.foe));
  return own - foe + sign(own - foe) * (64 - own - foe);
}

fn game_moves(state: State) -> vec4u {
  let squares = legal_squares(state);
  let must_pass = is_empty(squares) & !is_empty(legal_squares(State(state.foe, state.own)));
  return vec4u(squares, u32(must_pass), 0u);
}

fn game_play(state: State, action: u32) -> State {
  let changed = flips_at(state, action) | anchored(vec2u(1u, 0u), action);
  let gained = select(changed, vec2u(), action == PASS);
  return State(state.foe & ~gained, state.own | gained);
}
