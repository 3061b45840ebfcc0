// Copies the heads' outputs to where the search reads them, without their padding.
#include "pass.wgsl"
#include "LeafPass"

var<uniform> leaves: LeafPass;
var input: texture_storage_2d<rgba32float, read>;
var<storage, read_write> scores: array<vec4f>;

@compute @workgroup_size(GROUP_SIZE)
fn main(invocation: Invocation, @builtin(num_workgroups) groups: vec3u) {
  let texels = leaves.score_texels;
  let item = work_item(invocation, groups, extent.rows * texels);
  if item >= extent.rows * texels { return; }
  scores[leaves.first * texels + item] = textureLoad(input, row_at(item / texels, texels) + vec2u(item % texels, 0u));
}
