// The Q head and the value head, for each token that is read.
#include "row_lanes.wgsl"
#include "row_sum"

var input: texture_storage_2d<rgba32float, read>;
// The Q head's weights in row 0, the value head's in row 1, and the two biases in row 2.
var heads: texture_storage_2d<rgba32float, read>;
var<storage, read_write> scores: array<vec2f>;

@compute @workgroup_size(GROUP_SIZE)
fn main(
  @builtin(workgroup_id) group: vec3u,
  @builtin(local_invocation_index) lane: u32,
  @builtin(num_workgroups) groups: vec3u,
) {
  let share = row_share(Invocation(group, lane), groups);
  let start = row_at(share.row, TEXELS);
  var sums = select(vec2f(), textureLoad(heads, vec2u(0u, 2u)).xy, share.first == 0u);
  for (var x = share.first; x < share.end; x += ROW_LANES) {
    let weights = mat2x4f(textureLoad(heads, vec2u(x, 0u)), textureLoad(heads, vec2u(x, 1u)));
    sums += textureLoad(input, start + vec2u(x, 0u)) * weights;
  }
  let q = row_sum(lane, sums.x);
  let value = row_sum(lane, sums.y);
  if (share.first == 0u && share.end > 0u) { scores[extent.first_row + share.row] = vec2f(q, value); }
}
