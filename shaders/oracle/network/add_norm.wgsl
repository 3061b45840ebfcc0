// output = LayerNorm(residual + update), one invocation for each token.
#include "pass.wgsl"

var residual: texture_storage_2d<rgba32float, read>;
var update: texture_storage_2d<rgba32float, read>;
// The gain in row 0 and the bias in row 1.
var affine: texture_storage_2d<rgba32float, read>;
var output: texture_storage_2d<rgba32float, write>;

// PyTorch's default.
const EPSILON = 1e-5;
const TEXELS = (WIDTH + 3u) / 4u;

fn input(x: u32, token: u32) -> vec4f {
  return textureLoad(residual, vec2u(x, token)) + textureLoad(update, vec2u(x, token));
}

@compute @workgroup_size(GROUP_SIZE)
fn main(invocation: Invocation) {
  let token = work_item(invocation, extent.rows);
  if (token >= extent.rows) { return; }

  var sum = vec4f();
  for (var x = 0u; x < TEXELS; x++) {
    sum += input(x, token);
  }
  let mean = dot(sum, vec4f(1.0)) / f32(WIDTH);

  var squares = vec4f();
  for (var x = 0u; x < TEXELS; x++) {
    // Padding is zero, which leaves the sum alone but would count here.
    let present = vec4f(4u * x + FOUR < vec4u(WIDTH));
    let deviation = (input(x, token) - mean) * present;
    squares += deviation * deviation;
  }
  let scale = 1.0 / sqrt(dot(squares, vec4f(1.0)) / f32(WIDTH) + EPSILON);

  for (var x = 0u; x < TEXELS; x++) {
    let gain = textureLoad(affine, vec2u(x, 0u));
    let bias = textureLoad(affine, vec2u(x, 1u));
    textureStore(output, vec2u(x, token), (input(x, token) - mean) * scale * gain + bias);
  }
}
