// A step of AdamW as PyTorch takes it (Loshchilov and Hutter, "Decoupled Weight Decay Regularization").
// An invocation updates a block of 4 × 4 weights, and writes it where the matrix products read it.
#include "Lesson"
#include "Training"
#include "Steps"

var<uniform> lesson: Lesson;
var<uniform> training: Training;
var<storage, read> steps: Steps;
// These are laid out as gradient.wgsl says.
var<uniform> texels: vec2u;
var<storage, read> gradients: array<mat4x4f>;
var<storage, read_write> parameters: array<mat4x4f>;
var<storage, read_write> means: array<mat4x4f>;
var<storage, read_write> squares: array<mat4x4f>;
// The updated weights go to two textures: one for the forward pass, with the bias to the right as
// projection.wgsl expects, and a transposed one for the backward pass.
var weights: texture_storage_2d<rgba32float, write>;
var transposed: texture_storage_2d<rgba32float, write>;

fn updated(at: u32, input: u32) -> vec4f {
  let gradient = gradients[at][input];
  let mean = mix(gradient, means[at][input], training.mean_decay);
  let square = mix(gradient * gradient, squares[at][input], training.square_decay);
  let change = mean / steps.mean_scale / (sqrt(square / steps.square_scale) + training.epsilon);
  let weight = parameters[at][input] * (1.0 - lesson.learning_rate * training.weight_decay) - lesson.learning_rate * change;
  means[at][input] = mean;
  squares[at][input] = square;
  parameters[at][input] = weight;
  return weight;
}

@compute @workgroup_size(GROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let x = id.x % texels.y;
  let y = id.x / texels.y;
  if y > texels.x { return; }
  let block = mat4x4f(updated(id.x, 0u), updated(id.x, 1u), updated(id.x, 2u), updated(id.x, 3u));
  if y == texels.x {
    let inputs = 4u * texels.x;
    textureStore(weights, vec2u(texels.y + x / inputs, x % inputs), block[0]);
    return;
  }
  let turned = transpose(block);
  for (var i = 0u; i < 4; i++) { // unrollable
    textureStore(weights, vec2u(x, 4u * y + i), block[i]);
    textureStore(transposed, vec2u(y, 4u * x + i), turned[i]);
  }
}
