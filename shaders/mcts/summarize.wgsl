// Gathers what the host reads: the root's moves and the principal line.

#include "tree.wgsl"
#include "actions.wgsl"
#include "game"

struct Summary {
  // The legal actions at the root, and after each of them. With these the host can check a move
  // and its reply without waiting for the device.
  legal: vec4u,
  legal_after: array<vec4u, MAX_ACTIONS>,
  line: array<u32, MAX_DEPTH>,
  header: SummaryHeader,
  moves: array<MoveRecord, MAX_ACTIONS>,
}

var<storage, read> states: array<State>;
var<storage, read_write> summary: Summary;

@compute @workgroup_size(1)
fn main() {
  let root = control.root;
  let state = states[0];
  var actions = game_moves(state);
  summary.legal = actions;
  while any(actions != vec4u()) {
    let action = take_action(&actions);
    summary.legal_after[action] = game_moves(game_play(state, action));
  }

  var moves = 0u;
  for (var child = node_link(root, CHILD); child != NO_NODE; child = node_link(child, SIBLING)) {
    let visits = node_get(child, VISITS);
    let proven = u32(is_proven(node_get(child, FLAGS)));
    let mean = node_mean(child);
    summary.moves[moves] = MoveRecord(node_action(child), visits, mean, proven, preference(child));
    moves++;
  }

  var line_length = 0u;
  for (var node = preferred_child(root); node != NO_NODE; node = preferred_child(node)) {
    summary.line[line_length] = node_action(node);
    line_length++;
  }
  let proven = u32(is_proven(node_get(root, FLAGS)));
  let mean = 1.0 - node_mean(root);
  summary.header = SummaryHeader(node_get(root, VISITS), mean, proven, moves, line_length);
}
