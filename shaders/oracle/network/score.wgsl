// The Q head and the value head, for each token that is read.
#include "pass.wgsl"

var input: texture_storage_2d<rgba32float, read>;
// The Q head's weights in row 0, the value head's in row 1, and the two biases in row 2.
var heads: texture_storage_2d<rgba32float, read>;
var<storage, read_write> scores: array<vec2f>;

@compute @workgroup_size(GROUP_SIZE)
fn main(invocation: Invocation, @builtin(num_workgroups) groups: vec3u) {
  let row = work_item(invocation, groups, extent.rows);
  if (row >= extent.rows) { return; }
  var sums = textureLoad(heads, vec2u(0u, 2u)).xy;
  for (var x = 0u; x < (WIDTH + 3u) / 4u; x++) {
    let weights = mat2x4f(textureLoad(heads, vec2u(x, 0u)), textureLoad(heads, vec2u(x, 1u)));
    sums += textureLoad(input, vec2u(x, row)) * weights;
  }
  scores[extent.first_row + row] = sums;
}
