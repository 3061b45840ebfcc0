// Bucket accumulation: each task adds up one run, which is at most MAX_RUN points of one bucket.
// Nearly all of an MSM's time goes here.
//
// Batched affine addition is not used. It has fewer field products but moves five times the memory,
// and on llvmpipe is slower even with 1,024 additions for each inversion.
#include "Launch"
#include "msm_entries.wgsl"
#include "msm_slots.wgsl"
#include "msm_tasks.wgsl"

var<storage, read> launches: array<Launch>;
var<storage, read> tasks: array<Task>;

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
  let launch = launches[0];
  let index = dealt(group, launch.y) * POINTS_PER_WORKGROUP + take_part(lane);
  var task = Task();
  if index < launch.count { task = tasks[launch.first + index]; }
  var sum = projective_base_at(task.first);
  let turns = turns_together(task.count);
  for (var i = 1u; i < turns; i++) {
    // Paired lanes meet at workgroup barriers, so a lane that has finished stores its sum now and
    // then keeps adding, with the result unused.
    if LANES_PER_POINT > 1u && i == task.count { store_slot(task.destination, sum); }
    sum = point_add_affine(sum, base_at(task.first + select(0u, i, i < task.count)));
  }
  if task.count == max(turns, 1u) { store_slot(task.destination, sum); }
}
