// The gradient of a layer's weights: the sum over the batch of each input times each output's error.
// A lane keeps a tile of DOWN × ACROSS blocks in registers. On a GPU the lanes of a workgroup share one
// tile, split the batch, and add up their sums in workgroup memory, so nothing needs an atomic.
#include "Training"
#include "block_sum"

var<uniform> training: Training;
// The layer's inputs and outputs, in texels. One more row of blocks follows, whose first row is the bias.
var<uniform> texels: vec2u;
var input: texture_storage_2d<rgba32float, read>;
var errors: texture_storage_2d<rgba32float, read>;
// A block's columns are four inputs, and its rows four outputs.
var<storage, read_write> gradients: array<mat4x4f>;

@compute @workgroup_size(GROUP_SIZE)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
  // x counts tiles along the inputs, and y along the outputs.
  let top = (group.x * GROUP_SIZE + lane) / SHARERS * DOWN;
  let left = group.y * ACROSS;

  var sums: array<array<mat4x4f, DOWN>, ACROSS>;
  for (var row = lane % SHARERS; row < training.batch; row += SHARERS) {
    var inputs: array<vec4f, DOWN>;
    for (var i = 0u; i < DOWN; i++) { // unrollable
      let texel = textureLoad(input, vec2u(min(top + i, texels.x - 1u), row));
      inputs[i] = select(vec4f(1.0, 0.0, 0.0, 0.0), texel, top + i < texels.x);
    }
    for (var j = 0u; j < ACROSS; j++) { // unrollable
      let error = textureLoad(errors, vec2u(left + j, row));
      for (var i = 0u; i < DOWN; i++) { // unrollable
        sums[j][i] += mat4x4f(error * inputs[i].x, error * inputs[i].y, error * inputs[i].z, error * inputs[i].w);
      }
    }
  }

  for (var j = 0u; j < ACROSS; j++) { // unrollable
    for (var i = 0u; i < DOWN; i++) { // unrollable
      let block = block_sum(lane, sums[j][i]);
      if lane % SHARERS == 0u && top + i <= texels.x { gradients[(top + i) * texels.y + left + j] = block; }
    }
  }
}
