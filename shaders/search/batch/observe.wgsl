// Writes the features of some positions' tokens: x is the position, and y the token.

#include "search/layout"
#include "search/batch/positions.wgsl"
#include "search/batch/options"

// `view` is in a storage buffer because Mesa 22 recompiles a long kernel for each dispatch if it
// branches on a uniform that it uses often.
var<storage, read> view: View;
var<storage, read> observed_rows: u32;
// For each feature, the size of its vocabulary and an offset to add to its value. For the oracle,
// the offset is where the feature's rows start in the joint embedding table, and one more entry may
// follow for the token's position.
var<storage, read> tables: array<vec2u>;
var<storage, read_write> features: array<u32>;

@compute @workgroup_size(LANES)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if id.x >= observed_rows { return; }
  let state = states[view.first_state + id.x];
  let first = id.x * (TOKENS * view.features + view.with_player) + id.y * view.features;
  for (var feature = 0u; feature < FEATURES; feature++) {
    let table = tables[feature];
    let value = game_feature(state, id.y, feature);
    require_that(value < table.x, MISTAKE_FEATURE, value, feature);
    features[first + feature] = table.y + min(value, table.x - 1u);
  }
  if view.features > FEATURES { features[first + FEATURES] = tables[FEATURES].y + id.y; }
  if (view.with_player == 1u) & (id.y == TOKENS - 1u) { features[first + view.features] = checked_player(state, true); }
  report_faults(STAGE_OBSERVE, first);
}
