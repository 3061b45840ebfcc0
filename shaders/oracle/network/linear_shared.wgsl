// The matrix product with tiles in workgroup memory. Each lane keeps the same register tile as in
// linear.wgsl. The lanes form a grid SHARERS wide, so an input is loaded once for a row of lanes
// and a weight once for a column. With 8 × 8 tiles and 64 lanes, that cuts the loads from device
// memory from 1 byte for each multiplication to 0.125.
#include "projection.wgsl"

const GROUP_ROWS = GROUP_SIZE / SHARERS * TILE_ROWS;
const GROUP_TEXELS = SHARERS * COLUMN_BLOCKS;

// The current slice of the inner dimension: DEPTH texels of each input row, and the matching
// weights.
var<workgroup> shared_inputs: array<vec4f, DEPTH * GROUP_ROWS>;
var<workgroup> shared_weights: array<vec4f, 4u * DEPTH * GROUP_TEXELS>;

fn shared_block(depth: u32, x: u32) -> mat4x4f {
  let at = 4u * depth * GROUP_TEXELS + x;
  return mat4x4f(
    shared_weights[at],
    shared_weights[at + GROUP_TEXELS],
    shared_weights[at + 2u * GROUP_TEXELS],
    shared_weights[at + 3u * GROUP_TEXELS],
  );
}

@compute @workgroup_size(GROUP_SIZE)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
  let size = product_size();
  let across = (size.x + GROUP_TEXELS - 1u) / GROUP_TEXELS;
  let number = first_group + group.x;
  let corner = vec2u(number % across * GROUP_TEXELS, number / across * GROUP_ROWS);
  if (corner.y >= extent.rows) { return; }
  let left = lane % SHARERS;
  let top = lane / SHARERS * TILE_ROWS;

  var sums: array<array<vec4f, TILE_ROWS>, COLUMN_BLOCKS>;
  for (var k = 0u; 4u * k < size.y; k += DEPTH) {
    // Loads past an edge are clamped. Sums beyond the output's edge are never stored, and inputs
    // beyond the inner dimension are replaced by zero.
    for (var i = lane; i < DEPTH * GROUP_ROWS; i += GROUP_SIZE) {
      let x = k + i / GROUP_ROWS;
      let start = row_at(min(corner.y + i % GROUP_ROWS, extent.rows - 1u), size.y / 4u);
      let texel = textureLoad(input, start + vec2u(min(x, size.y / 4u - 1u), 0u));
      shared_inputs[i] = select(vec4f(), texel, 4u * x < size.y);
    }
    for (var i = lane; i < 4u * DEPTH * GROUP_TEXELS; i += GROUP_SIZE) {
      let at = vec2u(corner.x + i % GROUP_TEXELS, 4u * k + i / GROUP_TEXELS);
      shared_weights[i] = textureLoad(weights, min(at, size - 1u));
    }
    workgroupBarrier();
    for (var depth = 0u; depth < DEPTH; depth++) {
      var inputs: array<vec4f, TILE_ROWS>;
      for (var i = 0u; i < TILE_ROWS; i++) { // unrollable
        inputs[i] = shared_inputs[depth * GROUP_ROWS + top + i];
      }
      for (var j = 0u; j < COLUMN_BLOCKS; j++) { // unrollable
        let block = shared_block(depth, left + j * SHARERS);
        for (var i = 0u; i < TILE_ROWS; i++) { // unrollable
          sums[j][i] += block * inputs[i];
        }
      }
    }
    workgroupBarrier();
  }

  for (var j = 0u; j < COLUMN_BLOCKS; j++) { // unrollable
    let x = corner.x + left + j * SHARERS;
    let offset = bias_at(min(x, size.x - 1u), size);
    for (var i = 0u; i < TILE_ROWS; i++) { // unrollable
      let row = corner.y + top + i;
      let at = row_at(row, size.x) + vec2u(x, 0u);
      if (x < size.x && row < extent.rows) { textureStore(output, at, finished(sums[j][i] + offset, at)); }
    }
  }
}
