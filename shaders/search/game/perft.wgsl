// Counts the leaves of a game tree, where a finished game is a leaf. `split` expands a list of
// positions by one ply, and `tally` counts the last two plies below each position.

#include "search/game/moves.wgsl"
#include "search/game/faults.wgsl"

struct Slice {
  first: u32,
  size: u32,
}

var<uniform> slice: Slice;
var<storage, read_write> parents: array<State>;
var<storage, read_write> children: array<State>;
// Entry 0 counts the positions written to `children`, and entry 1 the leaves. After `play`, entry 1
// counts the legal actions, which are listed from entry 2.
var<storage, read_write> totals: array<atomic<u32>>;

@compute @workgroup_size(64)
fn split(@builtin(global_invocation_id) id: vec3u) {
  if id.x >= slice.size {
    return;
  }
  let state = parents[slice.first + id.x];
  var actions = legal_actions(state);
  let moves = count_actions(actions);
  let first = atomicAdd(&totals[0], moves);
  atomicAdd(&totals[1], u32(moves == 0u));
  for (var index = 0u; index < moves; index++) {
    children[first + index] = game_play(state, take_lowest(&actions));
  }
  report_faults(STAGE_PERFT, slice.size);
}

@compute @workgroup_size(64)
fn tally(@builtin(global_invocation_id) id: vec3u) {
  if id.x >= slice.size {
    return;
  }
  let state = parents[slice.first + id.x];
  var actions = legal_actions(state);
  let moves = count_actions(actions);
  var leaves = u32(moves == 0u);
  for (var index = 0u; index < moves; index++) {
    leaves += max(count_actions(legal_actions(game_play(state, take_lowest(&actions)))), 1u);
  }
  atomicAdd(&totals[1], leaves);
  report_faults(STAGE_PERFT, slice.size);
}

// Plays the action `slice.first` on the first parent, and counts it in `totals` if it was legal.
@compute @workgroup_size(1)
fn play() {
  var actions = legal_actions(parents[0]);
  for (var left = count_actions(actions); left > 0u; left--) {
    let action = take_lowest(&actions);
    atomicStore(&totals[2u + atomicAdd(&totals[1], 1u)], action);
    if action == slice.first {
      atomicAdd(&totals[0], 1u);
    }
  }
  if atomicLoad(&totals[0]) == 1u {
    parents[0] = game_play(parents[0], slice.first);
  }
  report_faults(STAGE_PERFT, slice.size);
}
