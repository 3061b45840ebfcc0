// Sums up to 32 evenly spaced slots, giving member k the weight 2^(k·doublings) by Horner's rule.
// Merging a heavy bucket, weighing the buckets and joining the windows are all made of this.
// Empty slots are skipped, so sparse scalars pay for the buckets that they use.
#include "Launch"
#include "msm_tasks.wgsl"
#include "point.wgsl"

var<storage, read> launch: Launch;
var<storage, read> tasks: array<Task>;
var<storage, read_write> slots: array<PointWords>;
var<storage, read_write> occupied: array<u32>;

fn highest(members: u32) -> u32 { return firstLeadingBit(members | 1u); }

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if id.x >= launch.count * launch.windows { return; }
  let task = tasks[launch.first + id.x % launch.count];
  let origin = id.x / launch.count * launch.window_slots;
  let first = origin + task.first;
  var members = 0u;
  for (var k = 0u; k < task.count; k++) { members |= occupied[first + k * task.stride] << k; }
  if members == 0u { return; }

  var member = highest(members);
  var sum = point_unpack(slots[first + member * task.stride]);
  var doublings_left = member * launch.doublings;
  members ^= 1u << member;
  while (members | doublings_left) != 0u {
    member = highest(members);
    var addend = sum;
    if doublings_left > member * launch.doublings {
      doublings_left--;
    } else {
      addend = point_unpack(slots[first + member * task.stride]);
      members ^= 1u << member;
    }
    sum = point_add(sum, addend);
  }
  slots[origin + task.destination] = point_pack(sum);
  occupied[origin + task.destination] = 1u;
}
