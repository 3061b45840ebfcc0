// output = LayerNorm(input), one invocation for each token.
#include "pass.wgsl"

var input: texture_storage_2d<rgba32float, read>;
// The gain in row 0, the bias in row 1, and epsilon in row 2.
var affine: texture_storage_2d<rgba32float, read>;
var output: texture_storage_2d<rgba32float, write>;

const TEXELS = (WIDTH + 3u) / 4u;

@compute @workgroup_size(GROUP_SIZE)
fn main(invocation: Invocation, @builtin(num_workgroups) groups: vec3u) {
  let token = work_item(invocation, groups, extent.rows);
  if (token >= extent.rows) { return; }

  var sum = vec4f();
  for (var x = 0u; x < TEXELS; x++) {
    sum += textureLoad(input, vec2u(x, token));
  }
  let mean = dot(sum, vec4f(1.0)) / f32(WIDTH);

  var squares = vec4f();
  for (var x = 0u; x < TEXELS; x++) {
    // Padding is zero, which leaves the sum alone but would count here.
    let present = vec4f(4u * x + FOUR < vec4u(WIDTH));
    let deviation = (textureLoad(input, vec2u(x, token)) - mean) * present;
    squares += deviation * deviation;
  }
  let epsilon = textureLoad(affine, vec2u(0u, 2u)).x;
  let scale = 1.0 / sqrt(dot(squares, vec4f(1.0)) / f32(WIDTH) + epsilon);

  for (var x = 0u; x < TEXELS; x++) {
    let gain = textureLoad(affine, vec2u(x, 0u));
    let bias = textureLoad(affine, vec2u(x, 1u));
    let centred = textureLoad(input, vec2u(x, token)) - mean;
    textureStore(output, vec2u(x, token), centred * scale * gain + bias);
  }
}
