// Packs the tokens that somebody reads, so that the last layer works on those alone.
#include "pass.wgsl"

var<storage, read> reads: array<u32>;
var input: texture_storage_2d<rgba32float, read>;
var output: texture_storage_2d<rgba32float, write>;

@compute @workgroup_size(GROUP_SIZE)
fn main(invocation: Invocation, @builtin(num_workgroups) groups: vec3u) {
  let row = work_item(invocation, groups, extent.rows);
  if (row >= extent.rows) { return; }
  let token = reads[extent.first_row + row];
  for (var x = 0u; x < (WIDTH + 3u) / 4u; x++) {
    textureStore(output, vec2u(x, row), textureLoad(input, vec2u(x, token)));
  }
}
