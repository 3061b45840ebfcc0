// Gomoku on 15 × 15: five or more in a row win. An action is 15 × row + column.
//
// A "five" is any five cells in a line. One that holds stones of a single colour can still win, and
// counting those by how full they are gives the rules, the priors and the evaluation alike.

const SIZE = 15u;
const BOTH_COLOURS = 0x10001u;

struct State {
  // A bit for each column: Black's in the low half of a word, and White's in the high half.
  rows: array<u32, SIZE>,
  plies: u32,
  // How many fives hold 2, 3, 4 and 5 stones of one colour and none of the other, for the side to
  // move and for its opponent.
  own: vec4u,
  foe: vec4u,
}

// How many fives through one empty cell hold 1, 2, 3 and 4 stones of one colour and none of the
// other.
struct Fives { own: vec4u, foe: vec4u }

fn fives_through(state: State, action: u32) -> Fives {
  // Nine cells along each of the four lines. Off the board, a cell has both colours.
  var lines = vec4u();
  let row = action / SIZE;
  for (var cell = 0u; cell < 9u; cell++) {
    let step = cell - 4u;
    let x = vec4u(action % SIZE) + vec4u(step, 0u, step, 0u - step);
    let y = vec4u(row, vec3u(row + step));
    let words = vec4u(state.rows[row], vec3u(state.rows[min(row + step, SIZE - 1u)]));
    let stones = (words >> (x % 16u)) & vec4u(BOTH_COLOURS);
    lines |= select(vec4u(BOTH_COLOURS), stones, max(x, y) < vec4u(SIZE)) << vec4u(cell);
  }
  // Each side's four counts are packed into one word, a byte each.
  var counts = vec2u();
  let own_half = 16u * (state.plies % 2u);
  for (var first = 0u; first < 5u; first++) {
    let own = countOneBits((lines >> vec4u(first + own_half)) & vec4u(31u));
    let foe = countOneBits((lines >> vec4u(first + 16u - own_half)) & vec4u(31u));
    counts += vec2u(tally(own, foe), tally(foe, own));
  }
  let bytes = vec4u(0u, 8u, 16u, 24u);
  return Fives((vec4u(counts.x) >> bytes) & vec4u(255u), (vec4u(counts.y) >> bytes) & vec4u(255u));
}

fn tally(stones: vec4u, blockers: vec4u) -> u32 {
  let alive = (stones > vec4u()) & (blockers == vec4u());
  return dot(vec4u(alive) << ((8u * stones + 24u) % 32u), vec4u(1u));
}

fn game_moves(state: State) -> array<u32, 8> {
  var moves: array<u32, 8>;
  for (var row = 0u; row < SIZE && state.foe.w == 0u; row++) {
    let empty = ~(state.rows[row] | (state.rows[row] >> 16u)) & 0x7fffu;
    let first = SIZE * row;
    moves[first / 32u] |= empty << (first % 32u);
    moves[first / 32u + 1u] |= (empty >> 1u) >> (31u - first % 32u);
  }
  return moves;
}

fn game_play(state: State, action: u32) -> State {
  let fives = fives_through(state, action);
  // FXC, Direct3D's older compiler, cannot write to a varying place in a struct's array.
  var rows = state.rows;
  rows[action / SIZE] |= 1u << (action % SIZE + 16u * (state.plies % 2u));
  var next = state;
  next.rows = rows;
  next.plies++;
  next.foe = state.own + fives.own - vec4u(fives.own.yzw, 0u);
  next.own = state.foe - vec4u(fives.foe.yzw, 0u);
  return next;
}

fn game_outcome(state: State) -> f32 {
  return select(0.5, 0.0, state.foe.w > 0u);
}

fn game_evaluate(state: State, seed: u32) -> f32 {
  // A four of one's own wins at once, and two of the opponent's can seldom both be blocked.
  let own = dot(vec3f(state.own.xyz), vec3f(0.08, 0.6, 20.0));
  let foe = dot(vec3f(state.foe.xyz), vec3f(0.06, 0.2, select(0.3, 2.0, state.foe.z > 1u)));
  return 1.0 / (1.0 + exp(clamp(foe - own, -6.0, 6.0)));
}

fn game_prior(state: State, action: u32) -> f32 {
  let fives = fives_through(state, action);
  let attack = dot(vec4f(fives.own), vec4f(1.0, 6.0, 25.0, 20000.0));
  let defence = dot(vec4f(fives.foe), vec4f(0.8, 4.0, 25.0, 2000.0));
  let off_centre = length(vec2f(vec2u(action / SIZE, action % SIZE)) - 7.0);
  return 2.0 * log(1.0 + attack + defence) - 0.2 * off_centre;
}

// For a network, a token for each cell: its number, and whether it is empty, one's own or the foe's.
fn game_feature(state: State, cell: u32, feature: u32) -> u32 {
  let stones = state.rows[cell / SIZE] >> (cell % SIZE);
  let own_half = 16u * (state.plies % 2u);
  return select(cell, ((stones >> own_half) & 1u) + 2u * ((stones >> (16u - own_half)) & 1u), feature == 1u);
}

fn game_action_token(state: State, cell: u32) -> u32 {
  return cell;
}
