// Copies checked affine points into projective slots, where infinity is (0 : 1 : 0).
#include "Points"
#include "point.wgsl"

var<uniform> job: Points;
var<storage, read> points: array<CoordWords>;
var<storage, read> finite: array<u32>;
var<storage, read_write> slots: array<CoordWords>;

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
  let index = group.x * POINTS_PER_WORKGROUP + take_part(lane);
  if index >= job.count { return; }
  let one = coord_pack(coord_one());
  var x = CoordWords();
  var y = one;
  var z = CoordWords();
  if finite[index] != 0u {
    x = points[affine_at(index, 0u)];
    y = points[affine_at(index, 1u)];
    z = one;
  }
  slots[projective_at(index, 0u)] = x;
  slots[projective_at(index, 1u)] = y;
  slots[projective_at(index, 2u)] = z;
}
