// output = input × weights + bias, with an optional ReLU. An invocation keeps a tile of
// ROW_BLOCKS × COLUMN_BLOCKS blocks of 4 × 4 sums in registers. Matrices are padded to whole tiles.
#include "pass.wgsl"
#include "input_block"
#include "weights_block"

var<uniform> rectify: u32;
var input: texture_storage_2d<rgba32float, read>;
var weights: texture_storage_2d<rgba32float, read>;
var bias: texture_storage_2d<rgba32float, read>;
var output: texture_storage_2d<rgba32float, write>;

@compute @workgroup_size(GROUP_SIZE)
fn main(invocation: Invocation) {
  let size = textureDimensions(weights);
  let across = size.x / COLUMN_BLOCKS;
  let item = work_item(invocation, (extent.rows + TILE_ROWS - 1u) / TILE_ROWS * across);
  let top = item / across * TILE_ROWS;
  if (top >= extent.rows) { return; }
  // A tile's blocks lie `across` texels apart, so that neighbouring lanes load neighbouring texels.
  let left = item % across;

  var sums: array<array<mat4x4f, ROW_BLOCKS>, COLUMN_BLOCKS>;
  var k = 0u;
  loop {
    var inputs: array<mat4x4f, ROW_BLOCKS>;
    for (var i = 0u; i < ROW_BLOCKS; i++) { // unrollable
      inputs[i] = input_block(k, top + 4u * i + FOUR);
    }
    for (var j = 0u; j < COLUMN_BLOCKS; j++) { // unrollable
      let block = weights_block(left + j * across, 4u * k + FOUR);
      for (var i = 0u; i < ROW_BLOCKS; i++) { // unrollable
        sums[j][i] += block * inputs[i];
      }
    }
    // With the test at the top, an adapter that masks lanes would run the body once more.
    continuing {
      k++;
      break if 4u * k >= size.y;
    }
  }

  for (var j = 0u; j < COLUMN_BLOCKS; j++) { // unrollable
    let x = left + j * across;
    let offset = textureLoad(bias, vec2u(x, 0u));
    for (var i = 0u; i < TILE_ROWS; i++) { // unrollable
      let sum = sums[j][i / 4u][i % 4u] + offset;
      textureStore(output, vec2u(x, top + i), select(sum, max(sum, vec4f()), rectify != 0u));
    }
  }
}
