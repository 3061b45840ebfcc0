// Turns the bins' task counts into offsets by a prefix sum, and writes the indirect dispatches that
// will run those tasks.
#include "Launch"
#include "Sort"
#include "msm_bins.wgsl"

// Spaced 256 bytes apart so that each can be bound alone.
struct SpacedLaunch { launch: Launch, padding: array<u32, 54> }

var<uniform> sort: Sort;
var<storage, read_write> bins: Bins;
// A launch for each level of merges, followed by the launches among which the runs are divided.
var<storage, read_write> launches: array<SpacedLaunch>;

const RUN_ROWS = 16u;

fn launch_of(first: u32, count: u32, rows: u32) -> Launch {
  let per_column = rows * TASKS_PER_WORKGROUP;
  return Launch((count + per_column - 1u) / per_column, rows, 1u, first, count, 1u, 0u, 0u, 0u, 0u);
}

@compute @workgroup_size(1)
fn main() {
  var total = 0u;
  var runs = 0u;
  for (var bin = 0u; bin < merge_bin(MERGE_LEVELS); bin++) {
    let count = atomicExchange(&bins.cursors[bin], total);
    if bin < merge_bin(0u) {
      runs += count;
    } else {
      launches[bin - merge_bin(0u)].launch = launch_of(total, count, 1u);
    }
    total += count;
  }
  for (var i = MERGE_LEVELS; i < arrayLength(&launches); i++) {
    let first = min(runs, (i - MERGE_LEVELS) * sort.runs_per_launch);
    launches[i].launch = launch_of(first, min(runs - first, sort.runs_per_launch), RUN_ROWS);
  }
}
