// Reads the best line of each selective search off the hints.
#include "hints.wgsl"

var<storage, read_write> status: Status;

// Further down, a line rests on shallow searches.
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
