// output = LayerNorm(input).
#include "row_lanes.wgsl"
#include "row_sum"

var input: texture_storage_2d<rgba32float, read>;
// The gain in row 0, the bias in row 1, and epsilon in row 2.
var affine: texture_storage_2d<rgba32float, read>;
var output: texture_storage_2d<rgba32float, write>;

@compute @workgroup_size(GROUP_SIZE)
fn main(
  @builtin(workgroup_id) group: vec3u,
  @builtin(local_invocation_index) lane: u32,
  @builtin(num_workgroups) groups: vec3u,
) {
  let share = row_share(Invocation(group, lane), groups);
  let start = row_at(share.row, TEXELS);

  var sum = vec4f();
  for (var x = share.first; x < share.end; x += ROW_LANES) {
    sum += textureLoad(input, start + vec2u(x, 0u));
  }
  let mean = row_sum(lane, dot(sum, vec4f(1.0))) / f32(WIDTH);

  var squares = vec4f();
  for (var x = share.first; x < share.end; x += ROW_LANES) {
    // Padding columns are zero. That does not affect the mean, but they must be masked out of the
    // variance.
    let present = vec4f(4u * x + FOUR < vec4u(WIDTH));
    let deviation = (textureLoad(input, start + vec2u(x, 0u)) - mean) * present;
    squares += deviation * deviation;
  }
  let epsilon = textureLoad(affine, vec2u(0u, 2u)).x;
  let scale = 1.0 / sqrt(row_sum(lane, dot(squares, vec4f(1.0))) / f32(WIDTH) + epsilon);

  for (var x = share.first; x < share.end; x += ROW_LANES) {
    let gain = textureLoad(affine, vec2u(x, 0u));
    let bias = textureLoad(affine, vec2u(x, 1u));
    let centred = textureLoad(input, start + vec2u(x, 0u)) - mean;
    textureStore(output, start + vec2u(x, 0u), centred * scale * gain + bias);
  }
}
