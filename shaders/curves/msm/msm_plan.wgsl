// Splits each bucket into tasks of bounded size, so that the load is balanced however skewed the
// scalars are. A bucket with more than MAX_RUN entries is summed in several runs, whose partial
// sums go to extra ("spill") slots and are then merged by a tree. The kernel is dispatched twice:
// to count the tasks, and to write them.
#include "Sort"
#include "msm_bins.wgsl"
#include "msm_tasks.wgsl"

var<uniform> sort: Sort;
// The size of each bucket, which the second dispatch replaces with its offset in the sorted
// entries.
var<storage, read_write> buckets: array<u32>;
var<storage, read_write> bins: Bins;
var<storage, read_write> tasks: array<Task>;

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let bucket = id.x;
  if bucket >= sort.first_spill { return; }
  var remaining = buckets[bucket];
  if remaining == 0u { return; }
  let placing = sort.placing == 1u;
  var first = 0u;
  if placing {
    first = atomicAdd(&bins.entries_taken, remaining);
    buckets[bucket] = first;
  }

  // Level 0 sums runs of entries, and each later level merges the partial sums of the one before,
  // until a single sum is left.
  for (var level = 0u; remaining > 0u; level++) {
    let most = select(FAN_IN, MAX_RUN, level == 0u);
    let sums = (remaining + most - 1u) / most;
    var destination = bucket;
    if placing && sums > 1u { destination = sort.first_spill + atomicAdd(&bins.spills_taken, sums); }
    for (var i = 0u; i < sums; i++) {
      let count = min(most, remaining - i * most);
      let bin = select(merge_bin(level - 1u), run_bin(count), level == 0u);
      let position = atomicAdd(&bins.cursors[bin], 1u);
      if placing { tasks[position] = Task(first + i * most, count, min(level, 1u), destination + i); }
    }
    first = destination;
    remaining = select(sums, 0u, sums == 1u);
  }
}
