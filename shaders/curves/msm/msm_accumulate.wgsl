// Sums one run of a bucket's entries. Nearly all of an MSM's time goes here.
#include "Launch"
#include "msm_tasks.wgsl"
#include "point.wgsl"

var<storage, read> launch: Launch;
var<storage, read> tasks: array<Task>;
var<storage, read> entries: array<u32>;
var<storage, read> points: array<AffineWords>;
var<storage, read_write> slots: array<PointWords>;
var<storage, read_write> occupied: array<u32>;

fn base_at(position: u32) -> Affine {
  let entry = entries[position];
  let words = points[entry & ~NEGATED];
  let sign = select(1, -1, entry >= NEGATED);
  return Affine(coord_unpack(words.x), coord_times(coord_unpack(words.y), sign));
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
  // Tasks are sorted by length. Dealing them out to the rows of the dispatch gives each row the same
  // work, which matters to an adapter that hands each of its cores a fixed range of workgroups.
  let index = (group.x * launch.y + group.y) * WORKGROUP + lane;
  if index >= launch.count { return; }
  let task = tasks[launch.first + index];
  let start = base_at(task.first);
  var sum = Point(start.x, start.y, coord_one());
  for (var i = 1u; i < task.count; i++) { sum = point_add_affine(sum, base_at(task.first + i)); }
  slots[task.destination] = point_pack(sum);
  occupied[task.destination] = 1u;
}
