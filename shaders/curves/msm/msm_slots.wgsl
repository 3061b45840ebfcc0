// A slot holds one projective point: a bucket, or a partial sum. `occupied` marks the slots that
// have been written, so that empty buckets can be skipped.
#include "point.wgsl"

var<storage, read_write> slots: array<CoordWords>;
var<storage, read_write> occupied: array<u32>;

fn load_slot(slot: u32) -> Point {
  return Point(
    coord_unpack(slots[projective_at(slot, 0u)]),
    coord_unpack(slots[projective_at(slot, 1u)]),
    coord_unpack(slots[projective_at(slot, 2u)]),
  );
}

fn store_slot(slot: u32, sum: Point) {
  slots[projective_at(slot, 0u)] = coord_pack(sum.x);
  slots[projective_at(slot, 1u)] = coord_pack(sum.y);
  slots[projective_at(slot, 2u)] = coord_pack(sum.z);
  occupied[slot] = 1u;
}
