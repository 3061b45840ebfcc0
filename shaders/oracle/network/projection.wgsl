// What the two forms of the matrix product share: output = input × weights + bias, then the
// activation or a residual.
#include "pass.wgsl"
#include "weights_block"
#include "activation"

// PLAIN, ACTIVATED, WITH_RESIDUAL, or GATED: zero where `residual` is not positive, which takes a
// gradient back through a ReLU.
#include "ending"
var input: texture_storage_2d<rgba32float, read>;
// The bias follows to the right, a column at a time, because a kernel may bind only four textures.
#include "weights"
var residual: texture_storage_2d<rgba32float, read>;
var output: texture_storage_2d<rgba32float, write>;
// Direct3D refuses a kernel that asks the sizes of both a texture that it reads and one that it writes.
var<uniform> output_texels: u32;

// The output's texels across, and the inputs that each sums.
fn product_size() -> vec2u { return vec2u(output_texels, textureDimensions(weights).y); }

fn bias_at(x: u32, size: vec2u) -> vec4f { return textureLoad(weights, vec2u(size.x + x / size.y, x % size.y)); }

fn finished(sum: vec4f, at: vec2u) -> vec4f {
  if (ending >= WITH_RESIDUAL) {
    let other = textureLoad(residual, at);
    return select(sum + other, select(vec4f(), sum, other > vec4f()), ending == GATED);
  }
  return select(sum, activation(sum), ending == ACTIVATED);
}
