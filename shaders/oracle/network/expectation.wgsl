// The weighted mean, variance and histogram over worlds. A workgroup takes one cell: one action of
// one decision, or the decision's value. No result depends on the order in which lanes run.
#include "Cell"

var<uniform> cell_count: u32;
var<storage, read> cells: array<Cell>;
// For each world and cell, the index of its score in `scores`.
var<storage, read> picks: array<u32>;
// Each world's weight. Those of one decision sum to 1.
var<storage, read> shares: array<f32>;
var<storage, read> scores: array<f32>;
// For each cell, the bits of its mean and variance, then its bins in units of 1 / BIN_UNIT.
var<storage, read_write> results: array<atomic<u32>>;

const LANES = 32u;
var<workgroup> partial_sums: array<f32, LANES>;

fn sum_over_lanes(lane: u32, value: f32) -> f32 {
  partial_sums[lane] = value;
  workgroupBarrier();
  var sum = 0.0;
  for (var i = 0u; i < LANES; i++) {
    sum += partial_sums[i];
  }
  workgroupBarrier();
  return sum;
}

fn score_in(cell: Cell, world: u32) -> f32 {
  return scores[picks[cell.first_pick + world * cell.pick_stride]];
}

@compute @workgroup_size(LANES)
fn main(
  @builtin(workgroup_id) group: vec3u,
  @builtin(local_invocation_index) lane: u32,
) {
  let index = group.y * CELLS_ACROSS + group.x;
  if (index >= cell_count) { return; }
  let cell = cells[index];

  for (var bin = lane; bin < cell.bins; bin += LANES) {
    atomicStore(&results[cell.result + 2u + bin], 0u);
  }
  storageBarrier();

  var sum = 0.0;
  for (var world = lane; world < cell.worlds; world += LANES) {
    sum += shares[cell.first_world + world] * score_in(cell, world);
  }
  let mean = sum_over_lanes(lane, sum);

  var squares = 0.0;
  for (var world = lane; world < cell.worlds; world += LANES) {
    let share = shares[cell.first_world + world];
    let score = score_in(cell, world);
    squares += share * (score - mean) * (score - mean);
    if (cell.bins > 0u) {
      let bin = u32(clamp((score - cell.low) * cell.bins_per_unit, 0.0, f32(cell.bins - 1u)));
      atomicAdd(&results[cell.result + 2u + bin], u32(round(share * f32(BIN_UNIT))));
    }
  }
  let variance = sum_over_lanes(lane, squares);

  if (lane == 0u) {
    atomicStore(&results[cell.result], bitcast<u32>(mean));
    atomicStore(&results[cell.result + 1u], bitcast<u32>(variance));
  }
}
