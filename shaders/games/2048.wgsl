// 2048, for one player and chance. The player's actions are left, up, right and down, 0 to 3.
// Chance's are 2 × cell for a 2 and 2 × cell + 1 for a 4, where a cell is 4 × row + column.

#include "random.wgsl"

struct State {
  // A byte for each cell, the leftmost lowest: 0 if it is empty, or else the tile's logarithm.
  rows: vec4u,
  score: u32,
  // Tiles placed and moves made. The game opens with two tiles, and one follows each move.
  plies: u32,
}

const COLUMNS = vec4u(0u, 8u, 16u, 24u);
// A result must be from 0 to 1, but a score has no limit, so the result is score / (score + PAR).
const PAR = 20000.0;

fn column(rows: vec4u, index: u32) -> vec4u {
  return (rows >> vec4u(8u * index)) & vec4u(255u);
}

fn transposed(rows: vec4u) -> vec4u {
  let places = vec4u(1u) << COLUMNS;
  return vec4u(
    dot(column(rows, 0u), places),
    dot(column(rows, 1u), places),
    dot(column(rows, 2u), places),
    dot(column(rows, 3u), places),
  );
}

fn mirrored(rows: vec4u) -> vec4u {
  let halves = (rows << vec4u(16u)) | (rows >> vec4u(16u));
  return ((halves & vec4u(0xff00ffu)) << vec4u(8u)) | ((halves >> vec4u(8u)) & vec4u(0xff00ffu));
}

// Removes a cell from the chosen rows, and moves the cells to its right along.
fn without(rows: vec4u, index: u32, chosen: vec4<bool>) -> vec4u {
  let left = vec4u((1u << (8u * index)) - 1u);
  return select(rows, (rows & left) | ((rows >> vec4u(8u)) & ~left), chosen);
}

fn closed(rows: vec4u, index: u32) -> vec4u {
  return without(rows, index, column(rows, index) == vec4u());
}

fn merged(state: State, index: u32) -> State {
  let tiles = column(state.rows, index);
  let pairs = (tiles == column(state.rows, index + 1u)) & (tiles != vec4u());
  let rows = without(state.rows, index, pairs) + (vec4u(pairs) << vec4u(8u * index));
  return State(rows, state.score + dot(vec4u(pairs) << tiles, vec4u(2u)), state.plies);
}

// Turns the board so that the move is to the left, and back again.
fn slid(state: State, direction: u32) -> State {
  var rows = select(state.rows, transposed(state.rows), direction % 2u == 1u);
  rows = closed(closed(closed(select(rows, mirrored(rows), direction >= 2u), 2u), 1u), 0u);
  let next = merged(merged(merged(State(rows, state.score, 0u), 0u), 1u), 2u);
  rows = select(next.rows, mirrored(next.rows), direction >= 2u);
  return State(select(rows, transposed(rows), direction % 2u == 1u), next.score, state.plies + 1u);
}

// Gives 1 in each byte whose cell holds a tile.
fn filled(rows: vec4u) -> vec4u {
  return ((rows + vec4u(0x7f7f7f7fu)) >> vec4u(7u)) & vec4u(0x01010101u);
}

// Bit 0 if the rows can move left, and bit 2 if they can move right.
fn sideways(rows: vec4u) -> u32 {
  let here = filled(rows) & vec4u(0x010101u);
  let beside = filled(rows) >> vec4u(8u);
  let pairs = here & ~filled(rows ^ (rows >> vec4u(8u)));
  let left = any((pairs | (beside & ~here)) != vec4u());
  return u32(left) + 4u * u32(any((pairs | (here & ~beside)) != vec4u()));
}

fn directions(state: State) -> u32 {
  return sideways(state.rows) | (sideways(transposed(state.rows)) << 1u);
}

// Sets bit 2 × cell for each empty cell. The multiplication gathers a row's four bits into its top
// byte.
fn empty_cells(state: State) -> u32 {
  let rows = ((filled(state.rows) ^ vec4u(0x01010101u)) * 0x01041040u) >> vec4u(24u);
  return dot(rows << COLUMNS, vec4u(1u));
}

fn placed(state: State, action: u32) -> State {
  let tile = (1u + action % 2u) << (8u * (action / 2u % 4u));
  let rows = state.rows + select(vec4u(), vec4u(tile), COLUMNS == vec4u(action & 24u));
  return State(rows, state.score, state.plies + 1u);
}

fn game_player(state: State) -> u32 {
  return select(0u, CHANCE, state.plies == 0u || state.plies % 2u == 1u);
}

fn game_moves(state: State) -> vec4u {
  let by_chance = game_player(state) == CHANCE;
  return vec4u(select(directions(state), 3u * empty_cells(state), by_chance), 0u, 0u, 0u);
}

fn game_probability(state: State, action: u32) -> f32 {
  return select(0.9, 0.1, action % 2u == 1u) / f32(countOneBits(empty_cells(state)));
}

fn game_play(state: State, action: u32) -> State {
  if game_player(state) == CHANCE {
    return placed(state, action);
  }
  return slid(state, action);
}

fn game_outcome(state: State) -> f32 {
  return f32(state.score) / (f32(state.score) + PAR);
}

fn random_bit(bits: u32, rng: ptr<function, u32>) -> u32 {
  var left = bits;
  for (var skip = random_below(rng, countOneBits(bits)); skip > 0u; skip--) {
    left &= left - 1u;
  }
  return firstTrailingBit(left);
}

// A random playout. The cap on moves keeps a long game within llvmpipe's limit on loop iterations.
fn game_evaluate(start: State, seed: u32) -> f32 {
  var state = start;
  var rng = seed;
  for (var moves = 0u; moves < 1000u; moves++) {
    if game_player(state) == CHANCE {
      let four = u32(random_below(&rng, 10u) == 0u);
      state = placed(state, random_bit(empty_cells(state), &rng) + four);
    }
    let legal = directions(state);
    if legal == 0u {
      break;
    }
    if game_player(state) != CHANCE {
      state = slid(state, random_bit(legal, &rng));
    }
  }
  return game_outcome(state);
}

fn game_prior(state: State, action: u32) -> f32 {
  return 0.0;
}

// For a network, a token for each cell: its number and its tile. The first four also stand for the moves.
fn game_feature(state: State, cell: u32, feature: u32) -> u32 {
  return select(cell, column(state.rows, cell % 4u)[cell / 4u], feature == 1u);
}

fn game_action_token(state: State, direction: u32) -> u32 {
  return direction;
}
