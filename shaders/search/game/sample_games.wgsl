// Plays a few seeded random games, or replays given ones, a ply in each dispatch. Stored models hold a
// digest of these games, so the choice of moves must never change.

#include "search/game/checked.wgsl"
#include "random.wgsl"
#include "SamplePly"

struct Sampling { ply: u32, games: u32, tokens: u32, features: u32 }

var<uniform> sampling: Sampling;
// `states` and `plies` have a row for each ply, with an entry for each game. Where the host has set
// a ply's action to NO_ACTION, a random one is chosen.
var<storage, read_write> states: array<State>;
var<storage, read_write> plies: array<SamplePly>;
var<storage, read_write> features: array<u32>;

@compute @workgroup_size(LANES)
fn play(@builtin(global_invocation_id) id: vec3u) {
  if id.x >= sampling.games { return; }
  let at = sampling.ply * sampling.games + id.x;
  let wanted = plies[at].action;
  var state = states[at];
  var legal = legal_actions(state);
  let moves = count_actions(legal);
  let player = select(checked_player(state, moves == 0u), 0u, moves == 0u);

  var action = NO_ACTION;
  var highest = 0u;
  for (var left = moves; left > 0u; left--) {
    let each = take_lowest(&legal);
    let rank = select(u32(each == wanted), random_seed((at << 10u) + each + 1u), wanted == NO_ACTION);
    if rank > highest && (player != CHANCE || checked_probability(state, each) > 0.0) {
      action = each;
      highest = rank;
    }
  }
  var results = vec4f();
  if moves == 0u { results = checked_outcome(state); }
  plies[at] = SamplePly(action, moves, player, results.x, results.y, results.z, results.w);
  if action != NO_ACTION { state = game_play(state, action); }
  states[at + sampling.games] = state;
  report_faults(STAGE_PLAY, at);
}

// x is the position, and y the token.
@compute @workgroup_size(LANES)
fn observe(@builtin(global_invocation_id) id: vec3u) {
  if id.x >= arrayLength(&plies) { return; }
  let state = states[id.x];
  let first = (id.x * sampling.tokens + id.y) * sampling.features;
  for (var feature = 0u; feature < sampling.features; feature++) {
    features[first + feature] = game_feature(state, id.y, feature);
  }
  report_faults(STAGE_OBSERVE, first);
}
