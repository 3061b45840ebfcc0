// What the kernels of a pass share. A matrix is a texture with one row for each token and four
// columns in each texel.
#include "Extent"

var<uniform> extent: Extent;

const FOUR = vec4u(0u, 1u, 2u, 3u);

struct Invocation {
  @builtin(workgroup_id) group: vec3u,
  @builtin(num_workgroups) groups: vec3u,
  @builtin(local_invocation_index) lane: u32,
}

// The invocation's work item, or `items` or more if it has none. A graph dispatches enough for the
// largest pass that it serves. The spare workgroups are spread evenly among the busy ones, because
// a software adapter gives each thread one contiguous share of a dispatch.
fn work_item(invocation: Invocation, items: u32) -> u32 {
  let busy = (items + GROUP_SIZE - 1u) / GROUP_SIZE;
  let before = invocation.group.x * busy / invocation.groups.x;
  let after = (invocation.group.x + 1u) * busy / invocation.groups.x;
  return select(items, before * GROUP_SIZE + invocation.lane, after > before);
}
