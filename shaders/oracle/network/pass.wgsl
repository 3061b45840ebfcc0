// What the kernels of a pass share. A matrix is a texture with one row for each token and four
// columns in each texel.
#include "Extent"
#include "spread.wgsl"

var<uniform> extent: Extent;
// A long dispatch is cut into several, and this one starts here.
var<uniform> first_group: u32;

const FOUR = vec4u(0u, 1u, 2u, 3u);

// A graph dispatches enough invocations for the largest pass that it serves.
fn work_item(invocation: Invocation, groups: vec3u, items: u32) -> u32 {
  let first = first_group * GROUP_SIZE;
  let own = min(items - min(items, first), groups.x * GROUP_SIZE);
  let item = spread_item(invocation, groups, own, GROUP_SIZE);
  return select(items, first + item, item < own);
}
