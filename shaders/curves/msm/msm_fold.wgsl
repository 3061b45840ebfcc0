// Bucket reduction. A task sums up to 32 evenly spaced slots, and gives the k-th the weight
// 2^(k·doublings) by Horner's rule. Such tasks both merge the partial sums of a large bucket and
// compute a window's Σ j·bucket[j]. Empty slots are skipped, so sparse scalars pay only for the
// buckets that they use.
//
// With SUMS_RUNS this kernel also does msm_accumulate.wgsl's work, more slowly, so that a small MSM
// need not compile that one.
#include "Launch"
#include "msm_entries.wgsl"
#include "msm_slots.wgsl"
#include "msm_tasks.wgsl"

// Several launches may share one dispatch. Each takes the next `x` of its workgroups.
var<storage, read> launches: array<Launch>;
var<storage, read> tasks: array<Task>;

fn highest(members: u32) -> u32 { return firstLeadingBit(members | 1u); }

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
  var own = 0u;
  var place = dealt(group, launches[0].y);
  while own + 1u < arrayLength(&launches) && place >= launches[own].x {
    place -= launches[own].x;
    own++;
  }
  let launch = launches[own];
  let index = place * POINTS_PER_WORKGROUP + take_part(lane);
  var task = Task();
  var window = 0u;
  if index < launch.count * launch.windows {
    task = tasks[launch.first + index % launch.count];
    window = index / launch.count;
  }
  let first = launch.origin + window * launch.window_slots + task.first;
  let destination = launch.origin + window * launch.result_slots + task.destination;
  let is_run = SUMS_RUNS && task.stride == 0u;
  var members = 0u;
  for (var k = 0u; k < task.count && !is_run; k++) { members |= occupied[first + k * task.stride] << k; }

  var member = highest(members);
  var doublings_left = member * launch.doublings;
  // The steps are the additions and doublings, and one more for loading the first point.
  let steps = select(countOneBits(members) + doublings_left, task.count, is_run);
  var sum: Point;
  if is_run { sum = projective_base_at(first); }
  if members != 0u { sum = load_slot(first + member * task.stride); }
  members &= ~(1u << member);
  let turns = turns_together(steps);
  for (var i = 1u; i < turns; i++) {
    // Paired lanes meet at workgroup barriers, so a lane that has finished stores its sum now and
    // then keeps adding, with the result unused.
    if LANES_PER_POINT > 1u && i == steps { store_slot(destination, sum); }
    member = highest(members);
    var addend = sum;
    if is_run && i < steps { addend = projective_base_at(first + i); }
    if doublings_left > member * launch.doublings {
      doublings_left--;
    } else if members != 0u {
      addend = load_slot(first + member * task.stride);
      members ^= 1u << member;
    }
    sum = point_add(sum, addend);
  }
  if steps == max(turns, 1u) { store_slot(destination, sum); }
}
