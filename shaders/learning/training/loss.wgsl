// The gradient of a batch's mean loss at the heads' outputs: the cross-entropy of the policy over the
// legal actions, plus that of each value whose target is known. An invocation takes a row.
#include "replay.wgsl"
#include "Training"
#include "Steps"

const FOUR = vec4u(0u, 1u, 2u, 3u);
const LOWEST = -1e30;

var<uniform> training: Training;
var<storage, read_write> steps: Steps;
var<storage, read> picks: array<vec2u>;
// For each symmetry, the permutation through which stored policies are read, padded to a multiple
// of four.
var<storage, read> action_images: array<vec4u>;
// Running sums for each row of the batch: the policy loss, the value loss and the number of
// positions.
var<storage, read_write> losses: array<vec4f>;
var input: texture_storage_2d<rgba32float, read>;
var output: texture_storage_2d<rgba32float, write>;

fn sum(values: vec4f) -> f32 { return dot(values, vec4f(1.0)); }

// The policy target's weights for actions 4x to 4x + 3. An illegal action's is negative.
fn policy_at(pick: vec2u, x: u32) -> vec4f {
  let texels = (replay.actions + 3u) / 4u;
  let at = pick.x * replay.actions + action_images[pick.y * texels + min(x, texels - 1u)];
  let shares = vec4f(policies[at.x], policies[at.y], policies[at.z], policies[at.w]);
  return select(vec4f(UNKNOWN), shares, 4u * x + FOUR < vec4u(replay.actions));
}

fn policy_loss(row: u32, pick: vec2u, weight: f32) -> f32 {
  // An online softmax: the denominator is rescaled whenever a higher logit is met.
  var highest = LOWEST;
  var total = 0.0;
  var mass = 0.0;
  for (var x = 0u; 4u * x < replay.actions; x++) {
    let weights = policy_at(pick, x);
    let legal = weights >= vec4f();
    mass += sum(max(weights, vec4f()));
    let logits = select(vec4f(LOWEST), textureLoad(input, vec2u(1u + x, row)), legal);
    let higher = max(highest, max(max(logits.x, logits.y), max(logits.z, logits.w)));
    total = total * exp(max(highest - higher, -80.0)) + sum(select(vec4f(), exp(max(logits - higher, vec4f(-80.0))), legal));
    highest = higher;
  }
  var loss = 0.0;
  for (var x = 0u; x + 1u < training.output_texels; x++) {
    let shares = policy_at(pick, x) / max(mass, 1e-30);
    let legal = (shares >= vec4f()) & vec4(weight > 0.0);
    let logs = select(vec4f(), textureLoad(input, vec2u(1u + x, row)) - highest - log(max(total, 1.0)), legal);
    loss -= dot(shares, logs);
    textureStore(output, vec2u(1u + x, row), select(vec4f(), weight * (exp(logs) - shares), legal));
  }
  return loss;
}

// The network gives the value of the player to move first, and then those of the players after.
fn value_loss(row: u32, position: Position, weight: f32) -> f32 {
  let player = min(position.player, 3u);
  let order = select((FOUR + player) % replay.values, vec4u(player), replay.alternating == 1u);
  let stored = position.targets;
  let targets = vec4f(stored[order.x], stored[order.y], stored[order.z], stored[order.w]);
  let known = (FOUR < vec4u(replay.values)) & (targets >= vec4f()) & vec4(weight > 0.0);
  let logits = textureLoad(input, vec2u(0u, row));
  let small = exp(-abs(logits));
  let values = select(small, vec4f(1.0), logits >= vec4f()) / (1.0 + small);
  let scale = weight * training.value_weight / f32(replay.values);
  textureStore(output, vec2u(0u, row), select(vec4f(), scale * (values - targets), known));
  return sum(select(vec4f(), max(logits, vec4f()) - logits * targets + log(1.0 + small), known)) / f32(replay.values);
}

@compute @workgroup_size(GROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let row = id.x;
  if row >= training.batch { return; }
  let pick = picks[row];
  let position = positions[pick.x];
  let moved = f32(position.player != NOBODY);
  let weight = moved / f32(training.batch);
  losses[row] += vec4f(policy_loss(row, pick, weight), value_loss(row, position, weight), moved, 0.0);
  if row == 0u {
    steps.count++;
    steps.mean_scale = mix(1.0, steps.mean_scale, training.mean_decay);
    steps.square_scale = mix(1.0, steps.square_scale, training.square_decay);
  }
}
