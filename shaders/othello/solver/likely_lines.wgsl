// Extracts each selective search's principal variation by following the hint table's moves.
#include "hints.wgsl"

var<storage, read_write> status: Status;

// The line stops here, because later moves come from searches too shallow to trust.
const LONGEST_LINE = 16u;

@compute @workgroup_size(QUERIES)
fn main(@builtin(local_invocation_index) q: u32) {
  if status.queries[q].stage != DEEPENING {
    return;
  }
  var state = status.queries[q].state;
  var square = status.queries[q].likely_move;
  var length = 0u;
  loop {
    status.lines[q][length] = square;
    length++;
    state = game_play(state, square);
    let moves = game_moves(state);
    square = hint_for(hash_of(state), moves.xy, 0).square;
    if (length == LONGEST_LINE) | ((square == PASS) & (moves.z == 0u)) {
      break;
    }
  }
  status.queries[q].likely_length = length;
}
