// Turns the features of a pass's leaves into the network's inputs, a texel for each invocation.
#include "pass.wgsl"
#include "inputs.wgsl"
#include "LeafPass"

var<uniform> leaves: LeafPass;
var<storage, read> leaf_count: u32;
// How many rows this pass has. It is copied to the later kernels' `extent` uniform.
var<storage, read_write> counted: Extent;
var output: texture_storage_2d<rgba32float, write>;

@compute @workgroup_size(GROUP_SIZE)
fn main(invocation: Invocation, @builtin(num_workgroups) groups: vec3u) {
  let rows = min(leaf_count - min(leaf_count, leaves.first), leaves.capacity);
  if invocation.group.x + invocation.lane == 0u { counted.rows = rows; }
  let item = work_item(invocation, groups, rows * leaves.input_texels);
  let row = item / leaves.input_texels;
  if row >= rows { return; }
  let x = item % leaves.input_texels;
  let inputs = inputs_at((leaves.first + row) * leaves.feature_words, x);
  textureStore(output, row_at(row, leaves.input_texels) + vec2u(x, 0u), vec4f(inputs));
}
