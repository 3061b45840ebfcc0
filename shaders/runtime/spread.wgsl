// Maps invocations to work items in a dispatch that may be larger than its work. An invocation with
// no work gets `items` or more. Idle workgroups are interleaved evenly with busy ones, because a
// software adapter gives each thread one contiguous range of a dispatch.

// `num_workgroups` is passed separately: on Direct3D, naga gives it a wrong value in a struct that
// is passed to another function.
struct Invocation {
  @builtin(workgroup_id) group: vec3u,
  @builtin(local_invocation_index) lane: u32,
}

fn spread_item(invocation: Invocation, groups: vec3u, items: u32, group_size: u32) -> u32 {
  let busy = (items + group_size - 1u) / group_size;
  let before = invocation.group.x * busy / groups.x;
  let after = (invocation.group.x + 1u) * busy / groups.x;
  return select(items, before * group_size + invocation.lane, after > before);
}
