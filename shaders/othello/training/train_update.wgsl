// Applies a round's accumulated errors to the weights. An entry that is rare in its own game phase
// is smoothed with the same entry in other phases. Each invocation updates two adjacent entries in
// all phases.
#include "pattern_layout"
#include "Round"

var<uniform> round: Round;
// Error and count of the first entry, then of the second.
var<storage, read> gradient: array<vec4i>;
var<storage, read_write> unrounded: array<vec2f>;
var<storage, read_write> weights: array<u32>;

const PAIRS = PHASE_SIZE / 2u;
const STAGE_SHARE = 0.4;
const PARITY_SHARE = 0.5;
// An entry that occurs this many times in a round gives half the usual weight to other phases.
const SELF_RELIANCE = 4.0;
// A position's 49 entries all correct the same error. So that together they do not overshoot, a
// step is capped at this fraction of the entry's mean error, however often it occurred.
const LARGEST_STEP = 1.0 / 36.0;

fn update(at: u32, own: vec4f, pooled: vec4f) {
  let heard = mix(own, pooled, (SELF_RELIANCE / (SELF_RELIANCE + own.yw)).xxyy);
  let step = heard.xz / (heard.yw / LARGEST_STEP + 1.0 / round.rate);
  let moved = clamp(unrounded[at] + step, vec2f(-32767.0), vec2f(32767.0));
  unrounded[at] = moved;
  let rounded = bitcast<vec2u>(vec2i(floor(moved + 0.5)));
  weights[at] = (rounded.x & 0xffffu) | (rounded.y << 16u);
}

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if id.x >= PAIRS {
    return;
  }
  // A matrix's columns are a stage's even and odd phases. One sweep up the stages and one down give
  // each the others' gradients, with weights that decay geometrically with distance.
  var own: array<mat2x4f, STAGES>;
  var from_below: array<mat2x4f, STAGES>;
  var carried = mat2x4f();
  for (var stage = 0u; stage < STAGES; stage++) {
    let at = 2u * stage * PAIRS + id.x;
    own[stage] = mat2x4f(vec4f(gradient[at]), vec4f(gradient[at + PAIRS]));
    from_below[stage] = carried;
    carried = (carried + own[stage]) * STAGE_SHARE;
  }
  carried = mat2x4f();
  for (var done = 0u; done < STAGES; done++) {
    let stage = STAGES - 1u - done;
    let at = 2u * stage * PAIRS + id.x;
    carried = carried * STAGE_SHARE + own[stage];
    let pooled = (carried + from_below[stage]) * mat2x2f(1.0, PARITY_SHARE, PARITY_SHARE, 1.0);
    update(at, own[stage][0], pooled[0]);
    update(at + PAIRS, own[stage][1], pooled[1]);
  }
}
