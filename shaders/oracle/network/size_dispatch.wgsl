// Computes the size of an indirect dispatch: the workgroups that a kernel needs for a pass.
#include "Extent"

// The kernel has `across` work items for every `rows` rows, or for each tile of queries if `rows`
// is zero.
struct Tiling { rows: u32, across: u32, group_size: u32 }

var<uniform> extent: Extent;
var<uniform> tiling: Tiling;
var<storage, read_write> grid: array<u32, 3>;

@compute @workgroup_size(1)
fn main() {
  let down = select((extent.rows + tiling.rows - 1u) / max(tiling.rows, 1u), extent.tiles, tiling.rows == 0u);
  grid = array((down * tiling.across + tiling.group_size - 1u) / tiling.group_size, 1u, 1u);
}
