// The table entries that describe a position. Whoever includes this file says what to do with each,
// in `fn visit(entry: u32) -> i32`: the evaluator reads a weight, and training records an error.
#include "squares.wgsl"
#include "pattern_layout"
#include "pattern_shapes"

const STAGE_LENGTH = 6u;

fn cell(state: State, square: u32) -> u32 {
  let upper_half = vec2u(state.own.x, state.foe.x);
  let lower_half = vec2u(state.own.y, state.foe.y);
  let bits = (select(lower_half, upper_half, square < 32u) >> vec2u(square & 31u)) & vec2u(1u);
  return bits.x + 2u * bits.y;
}

fn unordered_pair(a: u32, b: u32) -> u32 {
  let larger = max(a, b);
  return ((larger * (larger + 1u)) >> 1u) + min(a, b);
}

fn count_entry(table: u32, row: u32, column: u32) -> u32 {
  return (table * 32u + min(row, 31u)) * 32u + min(column, 31u);
}

// The squares of `board` and all that touch them.
fn surroundings(board: vec2u) -> vec2u {
  let wide = board | ((board << vec2u(1u)) & vec2u(0xfefefefeu)) |
    ((board >> vec2u(1u)) & vec2u(0x7f7f7f7fu));
  return wide | shift_up(wide, 8u) | shift_down(wide, 8u);
}

fn odd_quadrant_count(empty: vec2u) -> u32 {
  let odd = countOneBits(empty.xxyy & vec2u(0x0f0f0f0fu, 0xf0f0f0f0u).xyxy) & vec4u(1u);
  return odd.x + odd.y + odd.z + odd.w;
}

// `mobility` holds the number of legal moves of the side to move and of its foe.
// Each range of STAGE_LENGTH empty squares has two sets of tables, for even and odd counts. Besides
// the patterns, three tables are indexed by mobility, potential mobility and quadrant parity.
fn visit_features(state: State, mobility: vec2u) -> i32 {
  let empty = ~(state.own | state.foe);
  let empties = disc_count(empty);
  let phase = (2u * min(empties / STAGE_LENGTH, STAGES - 1u) + (empties & 1u)) * PHASE_SIZE;
  let own_openings = disc_count(empty & surroundings(state.foe));
  let foe_openings = disc_count(empty & surroundings(state.own));
  return visit_shapes(state, phase) +
    visit(phase + count_entry(0u, mobility.x, mobility.y)) +
    visit(phase + count_entry(1u, own_openings, foe_openings)) +
    visit(phase + count_entry(2u, empties / 2u, odd_quadrant_count(empty)));
}

fn mobility_of(state: State) -> vec2u {
  return vec2u(disc_count(legal_squares(state)), disc_count(legal_squares(swapped(state))));
}
