// Shares out the work of kernels that process one token's row at a time: ROW_LANES adjacent lanes
// take its texels in an interleaved order.
#include "pass.wgsl"

const TEXELS = (WIDTH + 3u) / 4u;

// A lane takes texels `first`, `first + ROW_LANES` and so on, below `end`. One with no row takes
// none, but stays for its workgroup's barriers.
struct RowShare { row: u32, first: u32, end: u32 }

fn row_share(invocation: Invocation, groups: vec3u) -> RowShare {
  let row = work_item(invocation, groups, extent.rows * ROW_LANES) / ROW_LANES;
  return RowShare(row, invocation.lane % ROW_LANES, select(0u, TEXELS, row < extent.rows));
}
