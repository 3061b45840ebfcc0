// Sums a value over a row's lanes by a tree reduction, whose order of additions, and so its
// rounding, is the same for every row. The entry point must take `lane` as a parameter of its own:
// for Metal, naga cannot zero workgroup memory by an index that comes in a struct.
var<workgroup> partial_sums: array<f32, GROUP_SIZE>;

fn row_sum(lane: u32, value: f32) -> f32 {
  workgroupBarrier();
  partial_sums[lane] = value;
  workgroupBarrier();
  for (var half_way = ROW_LANES / 2u; half_way > 0u; half_way /= 2u) {
    if (lane % ROW_LANES < half_way) { partial_sums[lane] += partial_sums[lane + half_way]; }
    workgroupBarrier();
  }
  return partial_sums[lane - lane % ROW_LANES];
}
