// What the two forms of the matrix product share: output = input × weights + bias, then the
// activation or a residual.
#include "pass.wgsl"
#include "weights_block"
#include "activation"

// `ending` selects the fused epilogue: PLAIN, ACTIVATED, WITH_RESIDUAL or GATED. GATED zeroes the
// output where `residual` is not positive, which is the backward pass of a ReLU.
#include "ending"
var input: texture_storage_2d<rgba32float, read>;
// The bias is stored in extra columns to the right of the weights, because a kernel may bind only
// four storage textures.
#include "weights"
var residual: texture_storage_2d<rgba32float, read>;
var output: texture_storage_2d<rgba32float, write>;
// The output's width is a uniform because Direct3D refuses a kernel that queries the sizes of both
// a texture that it reads and one that it writes.
var<uniform> output_texels: u32;

// Returns the output's width in texels, and the length of the inner dimension.
fn product_size() -> vec2u { return vec2u(output_texels, textureDimensions(weights).y); }

fn bias_at(x: u32, size: vec2u) -> vec4f { return textureLoad(weights, vec2u(size.x + x / size.y, x % size.y)); }

fn finished(sum: vec4f, at: vec2u) -> vec4f {
  if (ending >= WITH_RESIDUAL) {
    let other = textureLoad(residual, at);
    return select(sum + other, select(vec4f(), sum, other > vec4f()), ending == GATED);
  }
  return select(sum, activation(sum), ending == ACTIVATED);
}
