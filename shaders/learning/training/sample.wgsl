// Draws a batch from the replay buffer, each position through a random symmetry, and writes its
// inputs. x is a row of the batch, and y a texel.
#include "replay.wgsl"
#include "random.wgsl"
#include "Training"
#include "Steps"

var<uniform> training: Training;
var<storage, read> steps: Steps;
// For each symmetry, the permutation through which stored inputs are read.
var<storage, read> input_images: array<vec4u>;
// Each row's position and symmetry, for the loss.
var<storage, read_write> picks: array<vec2u>;
var output: texture_storage_2d<rgba32float, write>;

@compute @workgroup_size(GROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if id.x >= training.batch { return; }
  let draw = random_seed(random_seed(random_seed(training.seed) + steps.count) + id.x);
  let position = draw % (lesson.rows * replay.games);
  let symmetry = random_seed(draw) % training.symmetries;
  if id.y == 0u { picks[id.x] = vec2u(position, symmetry); }
  let sources = input_images[symmetry * training.input_texels + id.y];
  let at = position * replay.input_words + sources / 32u;
  let words = vec4u(input_bits[at.x], input_bits[at.y], input_bits[at.z], input_bits[at.w]);
  textureStore(output, id.yx, vec4f((words >> (sources % 32u)) & vec4u(1u)));
}
