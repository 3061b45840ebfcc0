// What the kernels of a pass share. A matrix is a texture with one row for each token and four
// columns in each texel.
#include "Extent"
#include "spread.wgsl"

var<uniform> extent: Extent;
// A long dispatch is split into several, for GPU watchdogs. This is the first workgroup of the
// current part.
var<uniform> first_group: u32;
// A pass may have more rows than a texture allows, so a matrix is stored in bands of 2^band_bits
// rows, side by side.
var<uniform> band_bits: u32;

const FOUR = vec4u(0u, 1u, 2u, 3u);

// The texture coordinates of the first texel of each of four rows.
struct FourRows { x: vec4u, y: vec4u }

// Returns where four rows start in a matrix that is `texels` wide. Each band is padded to a
// multiple of STRIP texels.
fn rows_at(rows: vec4u, texels: u32) -> FourRows {
  let pitch = (texels + STRIP - 1u) / STRIP * STRIP;
  return FourRows((rows >> vec4u(band_bits)) * pitch, rows & vec4u((1u << band_bits) - 1u));
}

fn row_at(row: u32, texels: u32) -> vec2u {
  let starts = rows_at(vec4u(row), texels);
  return vec2u(starts.x[0], starts.y[0]);
}

// Returns this invocation's work item, or `items` if it has none. A graph's dispatches are sized
// for the largest pass that it serves, so a smaller pass leaves some invocations idle.
fn work_item(invocation: Invocation, groups: vec3u, items: u32) -> u32 {
  let first = first_group * GROUP_SIZE;
  let own = min(items - min(items, first), groups.x * GROUP_SIZE);
  let item = spread_item(invocation, groups, own, GROUP_SIZE);
  return select(items, first + item, item < own);
}
