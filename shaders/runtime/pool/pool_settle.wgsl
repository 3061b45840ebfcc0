// What runs between the dispatches that use the pool: `close_gaps` and `recount` make freed nodes
// available, and `plan`, `spill` and `refill` even out the lists through the overflow list.

#include "pool.wgsl"

const LANES = 64u;

fn really_taken(source: u32) -> u32 {
  return min(atomicLoad(&pool.sources[source].taken), pool.sources[source].count);
}

fn really_pushed(source: u32) -> u32 {
  let pushed = atomicLoad(&pool.sources[source].pushed);
  let room = pool.header.list_capacity - pool.sources[source].count;
  return select(min(pushed, room), pushed, source == POOL_OVERFLOW || source == pool_bump());
}

// Compacts each free list. Pops left a gap below `count` and pushes added entries above it, so the
// topmost of those are moved into the gap. One workgroup serves each list, and the remaining
// workgroups share the much longer overflow list.
@compute @workgroup_size(LANES)
fn close_gaps(
  @builtin(workgroup_id) group: vec3u,
  @builtin(num_workgroups) groups: vec3u,
  @builtin(local_invocation_index) lane: u32,
) {
  let lists = pool.header.lists;
  let is_list = group.x < lists;
  let source = select(POOL_OVERFLOW, group.x + 1u, is_list);
  let first = select(group.x - lists, 0u, is_list) * LANES + lane;
  let stride = select(groups.x - lists, 1u, is_list) * LANES;
  let taken = really_taken(source);
  let pushed = really_pushed(source);
  let moved = min(taken, pushed);
  let pile = pool_entry(source, pool.sources[source].count);
  for (var i = first; i < moved; i += stride) {
    pool.entries[pile - taken + i] = pool.entries[pile + pushed - moved + i];
  }
}

@compute @workgroup_size(1)
fn recount() {
  var available = 0u;
  for (var source = 0u; source <= pool_bump(); source++) {
    let count = pool.sources[source].count - really_taken(source) + really_pushed(source);
    pool.sources[source].count = count;
    atomicStore(&pool.sources[source].taken, 0u);
    atomicStore(&pool.sources[source].pushed, 0u);
    available += count;
  }
  pool.header.available = available;
  atomicStore(&pool.header.reserved, 0u);
  atomicStore(&pool.header.first_stocked, 0u);
}

// Plans the rebalancing, so that all lists end up equally long. Surplus entries will be pushed onto
// the overflow list, and shortfalls then taken from its top. `transfer` is the position of a list's
// entries in the overflow list.
@compute @workgroup_size(1)
fn plan() {
  let lists = pool.header.lists;
  let freed = pool.header.available - pool.sources[pool_bump()].count;
  // Half of a list stays empty for the pushes to come.
  let share = min(freed / lists, pool.header.list_capacity / 2u);
  var top = pool.sources[POOL_OVERFLOW].count;
  for (var source = 1u; source <= lists; source++) {
    let count = pool.sources[source].count;
    pool.sources[source].count_before = count;
    pool.sources[source].transfer = top;
    top += count - min(count, share);
  }
  for (var source = 1u; source <= lists; source++) {
    let count = pool.sources[source].count;
    if count < share {
      top -= share - count;
      pool.sources[source].transfer = top;
    }
    pool.sources[source].count = share;
  }
  pool.sources[POOL_OVERFLOW].count = top;
}

@compute @workgroup_size(LANES)
fn spill(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
  let source = group.x + 1u;
  let share = pool.sources[source].count;
  let overflow = pool_entry(POOL_OVERFLOW, pool.sources[source].transfer);
  for (var i = lane; share + i < pool.sources[source].count_before; i += LANES) {
    pool.entries[overflow + i] = pool.entries[pool_entry(source, share + i)];
  }
}

@compute @workgroup_size(LANES)
fn refill(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
  let source = group.x + 1u;
  let before = pool.sources[source].count_before;
  let overflow = pool_entry(POOL_OVERFLOW, pool.sources[source].transfer);
  for (var i = lane; before + i < pool.sources[source].count; i += LANES) {
    pool.entries[pool_entry(source, before + i)] = pool.entries[overflow + i];
  }
}
