// Each invocation plays one self-play game, and stores every position of it with its TD(lambda)
// error.
#include "chooser"
#include "train_sample.wgsl"

var<uniform> round: Round;
var<storage, read_write> samples: array<Sample>;
var<storage, read_write> totals: Totals;

const START = State(vec2u(0x10000000u, 0x00000008u), vec2u(0x08000000u, 0x00000010u));

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let games = arrayLength(&samples) / PLIES;
  var seed = random_seed(random_seed(round.seed + 0x9e3779b9u) + round.first_game + id.x);
  let random_plies = seed % (round.opening_plies + 1u);
  var state = START;
  var value = 0;
  // Errors are stored from Black's side until the game is over, so that passes need no special
  // case.
  var side = 1;
  var ply = 0u;
  for (; ply < PLIES && !is_empty(legal_squares(state)); ply++) {
    seed = random_seed(seed + ply);
    let blind = ply < random_plies || f32(seed >> 8u) < round.exploration * 0x1p24f;
    let choice = choose(state, select(BLUR, BLINDFOLD, blind), seed);
    // `surprise` is the one-step TD error, or zero at the first position, which nothing has
    // evaluated.
    let surprise = select(choice.best_value - value, 0, ply == 0u);
    // The next position's error is propagated back to this one. A lookahead has already counted a
    // part of it in `surprise`, so that part is subtracted.
    let foreseen = i32(round.lambda * f32(choice.looked_ahead - choice.value));
    samples[ply * games + id.x] = Sample(state, side * (surprise - foreseen), side);
    state = choice.child;
    value = choice.value;
    if !is_empty(legal_squares(state)) {
      value = -value;
      side = -side;
    } else {
      state = swapped(state);
    }
  }

  // Accumulate the TD(lambda) errors backwards. Each one-step error is measured against the best
  // move and not the one played, so a random move changes which positions are seen but does not
  // bias their values.
  var error = 0.0;
  var total = 0.0;
  for (var back = ply; back > 0u; back--) {
    let at = (back - 1u) * games + id.x;
    error = f32(samples[at].error) + round.lambda * error;
    total += abs(error);
    samples[at].error = samples[at].side * i32(floor(error + 0.5));
  }
  atomicAdd(&totals.positions, ply);
  atomicAdd(&totals.error, u32(total));
}
