// Connect Four on 7 × 6. An action is a column. A board has a byte for each column with
// the bottom row in its lowest bit, so the two spare bits stop lines from running on.

#include "actions.wgsl"
#include "random.wgsl"

struct State {
  own: vec2u,
  foe: vec2u,
}

fn shifted(board: vec2u, by: u32) -> vec2u {
  return vec2u((board.x >> by) | (board.y << (32u - by)), board.y >> by);
}

fn has_line(board: vec2u, step: u32) -> bool {
  let pairs = board & shifted(board, step);
  return any((pairs & shifted(pairs, 2u * step)) != vec2u());
}

fn is_lost(state: State) -> bool {
  return has_line(state.foe, 1u) || has_line(state.foe, 7u) || has_line(state.foe, 8u) ||
    has_line(state.foe, 9u);
}

fn game_moves(state: State) -> vec4u {
  let open_tops = (~(state.own | state.foe) >> vec2u(5u)) & vec2u(0x01010101u, 0x00010101u);
  // The multiplication gathers one bit from each byte into the top byte.
  let columns = (open_tops * 0x01020408u) >> vec2u(24u);
  return vec4u(select(columns.x | (columns.y << 4u), 0u, is_lost(state)), 0u, 0u, 0u);
}

fn game_play(state: State, column: u32) -> State {
  let foot = 1u << (8u * (column % 4u));
  let bottom = select(vec2u(foot, 0u), vec2u(0u, foot), column >= 4u);
  let taken = state.own | state.foe;
  // The carry climbs the column to its first empty cell.
  return State(state.foe, state.own | ((taken + bottom) & ~taken));
}

fn game_outcome(state: State) -> f32 {
  return select(0.5, 0.0, is_lost(state));
}

fn game_evaluate(start: State, seed: u32) -> f32 {
  var state = start;
  var rng = seed;
  var swapped = false;
  for (var moves = game_moves(state); moves.x != 0u; moves = game_moves(state)) {
    for (var skip = random_below(&rng, action_count(moves)); skip > 0u; skip--) {
      take_action(&moves);
    }
    state = game_play(state, take_action(&moves));
    swapped = !swapped;
  }
  return select(game_outcome(state), 1.0 - game_outcome(state), swapped);
}

fn game_prior(state: State, column: u32) -> f32 {
  return -0.3 * abs(f32(column) - 3.0);
}

// The rest is for a network, which gets a token for each column.

fn raised(board: vec2u, by: u32) -> vec2u {
  return vec2u(board.x << by, (board.y << by) | (board.x >> (32u - by)));
}

fn gaps_along(board: vec2u, step: u32) -> vec2u {
  let after = shifted(board, step) & shifted(board, 2u * step);
  let before = raised(board, step) & raised(board, 2u * step);
  return (after & (shifted(board, 3u * step) | raised(board, step))) |
    (before & (raised(board, 3u * step) | shifted(board, step)));
}

// The cells that would complete a line.
fn threats(board: vec2u) -> vec2u {
  return gaps_along(board, 1u) | gaps_along(board, 7u) | gaps_along(board, 8u) | gaps_along(board, 9u);
}

fn cells_of(board: vec2u, column: u32) -> u32 {
  return (select(board.x, board.y, column >= 4u) >> (8u * (column % 4u))) & 63u;
}

// The features of a column. 0 is its number, 1 to 6 are its cells, and 7 is its height. 8 and 9 are
// the threats in its next two empty cells. 10 to 12 are the discs of the column to its left, of
// itself and of the one to its right.
fn game_feature(state: State, column: u32, feature: u32) -> u32 {
  let seen = select(column, column + feature - 11u, feature >= 10u);
  let own = cells_of(state.own, seen);
  let height = countOneBits(own | cells_of(state.foe, seen));
  if feature >= 10u { return select(0u, own + (1u << height), seen < 7u); }
  if feature == 0u || feature == 7u { return select(column, height, feature == 7u); }
  let row = select(feature - 1u, height + feature - 8u, feature >= 8u);
  let threat = ((cells_of(threats(state.own), column) >> row) & 1u) + 2u * ((cells_of(threats(state.foe), column) >> row) & 1u);
  return select(threat, 4u + ((own >> row) & 1u), row < height);
}

fn game_action_token(state: State, column: u32) -> u32 {
  return column;
}
