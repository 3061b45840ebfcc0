// Counts the leaves of a game tree, a finished game being one. `split` widens a list of positions by
// one ply, and `tally` counts the last two plies below each.

#include "actions.wgsl"
#include "game"

struct Slice {
  first: u32,
  size: u32,
}

var<uniform> slice: Slice;
var<storage, read> parents: array<State>;
var<storage, read_write> children: array<State>;
// Positions written to `children`, and leaves.
var<storage, read_write> totals: array<atomic<u32>, 2>;

@compute @workgroup_size(64)
fn split(@builtin(global_invocation_id) id: vec3u) {
  if id.x >= slice.size {
    return;
  }
  let state = parents[slice.first + id.x];
  var actions = game_moves(state);
  var slot = atomicAdd(&totals[0], action_count(actions));
  atomicAdd(&totals[1], u32(all(actions == vec4u())));
  for (; any(actions != vec4u()); slot++) {
    children[slot] = game_play(state, take_action(&actions));
  }
}

@compute @workgroup_size(64)
fn tally(@builtin(global_invocation_id) id: vec3u) {
  if id.x >= slice.size {
    return;
  }
  let state = parents[slice.first + id.x];
  var actions = game_moves(state);
  var leaves = u32(all(actions == vec4u()));
  while any(actions != vec4u()) {
    leaves += max(action_count(game_moves(game_play(state, take_action(&actions)))), 1u);
  }
  atomicAdd(&totals[1], leaves);
}
