// The item of an invocation in a dispatch that may be larger than its work, or `items` or more if it
// has none. The spare workgroups are spread evenly among the busy ones, because a software adapter
// gives each thread one contiguous share of a dispatch.

// `num_workgroups` goes beside it: on Direct3D, naga gives a wrong one in a struct that is passed on.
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
