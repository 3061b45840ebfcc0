// One self-play game an invocation, looking one move ahead. It leaves each position of the game
// with the error of its evaluation.
#include "evaluator.wgsl"
#include "train_sample.wgsl"
#include "random.wgsl"

var<uniform> round: Round;
var<storage, read_write> samples: array<Sample>;
var<storage, read_write> totals: Totals;

const START = State(vec2u(0x10000000u, 0x00000008u), vec2u(0x08000000u, 0x00000010u));
// Every choice is blurred by up to this much, so that games spread over the playable lines.
const BLUR = 2 * UNITS_PER_DISC;
const BLINDFOLD = 1 << 20;

struct Choice {
  child: State,
  // Both for the side that chooses.
  value: i32,
  best_value: i32,
}

fn choose(state: State, noise: i32, seed: u32) -> Choice {
  var choice = Choice(state, 0, -BLINDFOLD);
  var highest = -BLINDFOLD;
  var squares = legal_squares(state);
  loop {
    let square = lowest_square(squares);
    let child = game_play(state, square);
    let value = -evaluate(child);
    let blurred = value + i32(random_seed(seed + square) & u32(noise - 1));
    choice.best_value = max(choice.best_value, value);
    if blurred > highest {
      highest = blurred;
      choice.child = child;
      choice.value = value;
    }
    squares = without(squares, square);
    if is_empty(squares) {
      break;
    }
  }
  return choice;
}

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let games = arrayLength(&samples) / PLIES;
  var seed = random_seed(random_seed(round.seed + 0x9e3779b9u) + round.first_game + id.x);
  let random_plies = seed % (round.opening_plies + 1u);
  var state = START;
  var value = 0;
  // Errors are kept for Black until the game is over, so that passes need no further thought.
  var side = 1;
  var ply = 0u;
  for (; ply < PLIES && !is_empty(legal_squares(state)); ply++) {
    seed = random_seed(seed + ply);
    let blind = ply < random_plies || f32(seed >> 8u) < round.exploration * 0x1p24f;
    let choice = choose(state, select(BLUR, BLINDFOLD, blind), seed);
    // Nothing has evaluated the first position, and nothing needs to.
    let surprise = select(choice.best_value - value, 0, ply == 0u);
    samples[ply * games + id.x] = Sample(state, side * surprise, side);
    state = choice.child;
    value = choice.value;
    if !is_empty(legal_squares(state)) {
      value = -value;
      side = -side;
    } else {
      state = swapped(state);
    }
  }

  // TD(lambda). Each surprise is measured against the best move and not the one that was played,
  // so a random move changes which positions are seen but not what they are worth.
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
