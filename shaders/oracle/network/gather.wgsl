// Gathers the tokens whose Q or value is requested, so that the last layer computes only those.
#include "row_lanes.wgsl"

var<storage, read> reads: array<u32>;
var input: texture_storage_2d<rgba32float, read>;
var output: texture_storage_2d<rgba32float, write>;

@compute @workgroup_size(GROUP_SIZE)
fn main(invocation: Invocation, @builtin(num_workgroups) groups: vec3u) {
  let share = row_share(invocation, groups);
  if (share.end == 0u) { return; }
  let token = row_at(reads[extent.first_row + share.row], TEXELS);
  let written = row_at(share.row, TEXELS);
  for (var x = share.first; x < share.end; x += ROW_LANES) {
    textureStore(output, written + vec2u(x, 0u), textureLoad(input, token + vec2u(x, 0u)));
  }
}
