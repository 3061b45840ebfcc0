// Sums one table row for each feature of a token. The host has multiplied the embeddings by the
// projection that follows them, so this is the whole of that projection.
#include "pass.wgsl"

var<storage, read> features: array<u32>;
var table: texture_storage_2d<rgba32float, read>;
var output: texture_storage_2d<rgba32float, write>;
var<uniform> output_texels: u32;

@compute @workgroup_size(GROUP_SIZE)
fn main(invocation: Invocation, @builtin(num_workgroups) groups: vec3u) {
  let strips = output_texels / STRIP;
  let item = work_item(invocation, groups, extent.rows * strips);
  let token = item / strips;
  if (token >= extent.rows) { return; }
  let x = item % strips * STRIP;

  // A table with more rows than a texture allows wraps into further columns to the right.
  let height = textureDimensions(table).y;
  var sums: array<vec4f, STRIP>;
  for (var feature = 0u; feature < FEATURES; feature++) {
    let row = features[(extent.first_row + token) * FEATURES + feature];
    let start = vec2u(row / height * output_texels + x, row % height);
    for (var i = 0u; i < STRIP; i++) { // unrollable
      sums[i] += textureLoad(table, start + vec2u(i, 0u));
    }
  }
  let written = row_at(token, output_texels);
  for (var i = 0u; i < STRIP; i++) { // unrollable
    textureStore(output, written + vec2u(x + i, 0u), sums[i]);
  }
}
