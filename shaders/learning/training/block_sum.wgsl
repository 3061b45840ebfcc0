// Sums a 4 × 4 block over the workgroup, by a tree reduction in workgroup memory. Only lane 0 gets
// the whole sum.

var<workgroup> partial_blocks: array<mat4x4f, GROUP_SIZE>;

fn block_sum(lane: u32, block: mat4x4f) -> mat4x4f {
  var sum = block;
  for (var half = GROUP_SIZE / 2u; half > 0u; half /= 2u) {
    if lane >= half && lane < 2u * half { partial_blocks[lane] = sum; }
    workgroupBarrier();
    if lane < half { sum += partial_blocks[lane + half]; }
  }
  workgroupBarrier();
  return sum;
}
