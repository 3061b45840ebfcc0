// The first stage's move chooser: a one-ply search, with noise.
#include "train_choice.wgsl"

fn choose(state: State, noise: i32, seed: u32) -> Choice {
  var choice = Choice(state, 0, 0, -BLINDFOLD);
  var highest = -BLINDFOLD;
  var squares = legal_squares(state);
  loop {
    let square = lowest_square(squares);
    let child = game_play(state, square);
    let value = -evaluate(child);
    let appeal = blurred(value, noise, seed + square);
    choice.best_value = max(choice.best_value, value);
    if appeal > highest {
      highest = appeal;
      choice = Choice(child, value, value, choice.best_value);
    }
    squares = without(squares, square);
    if is_empty(squares) {
      break;
    }
  }
  return choice;
}
