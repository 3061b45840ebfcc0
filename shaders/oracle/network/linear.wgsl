// The matrix product without workgroup memory. Each invocation loads its own operands, and keeps a
// tile of TILE_ROWS × COLUMN_BLOCKS texels of sums in registers. Columns are padded to whole tiles.
#include "projection.wgsl"

@compute @workgroup_size(GROUP_SIZE)
fn main(invocation: Invocation, @builtin(num_workgroups) groups: vec3u) {
  let size = product_size();
  let across = size.x / COLUMN_BLOCKS;
  let item = work_item(invocation, groups, (extent.rows + TILE_ROWS - 1u) / TILE_ROWS * across);
  let top = item / across * TILE_ROWS;
  if (top >= extent.rows) { return; }
  // A tile's blocks lie `across` texels apart, so that neighbouring lanes load neighbouring texels.
  let left = item % across;

  // Rows past the end are clamped to the last row, so they only store its result again.
  let last = extent.rows - 1u;
  var starts: array<vec2u, TILE_ROWS>;
  for (var i = 0u; i < TILE_ROWS; i++) { // unrollable
    starts[i] = row_at(min(top + i, last), size.y / 4u);
  }

  var sums: array<array<vec4f, TILE_ROWS>, COLUMN_BLOCKS>;
  var k = 0u;
  loop {
    var inputs: array<vec4f, TILE_ROWS>;
    for (var i = 0u; i < TILE_ROWS; i++) { // unrollable
      inputs[i] = textureLoad(input, starts[i] + vec2u(k, 0u));
    }
    for (var j = 0u; j < COLUMN_BLOCKS; j++) { // unrollable
      let block = weights_block(left + j * across, FourRows(vec4u(), 4u * k + FOUR));
      for (var i = 0u; i < TILE_ROWS; i++) { // unrollable
        sums[j][i] += block * inputs[i];
      }
    }
    // The exit test is at the bottom because an adapter that masks SIMD lanes, such as llvmpipe,
    // would run the body once more to reach one at the top.
    continuing {
      k++;
      break if 4u * k >= size.y;
    }
  }

  for (var i = 0u; i < TILE_ROWS; i++) { // unrollable
    starts[i] = row_at(min(top + i, last), size.x);
  }
  for (var j = 0u; j < COLUMN_BLOCKS; j++) { // unrollable
    let x = left + j * across;
    let offset = bias_at(x, size);
    for (var i = 0u; i < TILE_ROWS; i++) { // unrollable
      let at = starts[i] + vec2u(x, 0u);
      textureStore(output, at, finished(sums[j][i] + offset, at));
    }
  }
}
