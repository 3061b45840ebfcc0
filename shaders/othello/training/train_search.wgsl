// The second stage's move chooser: a three-ply search of the best few moves and replies. It also
// keeps games close, so that the tables are not fitted to positions that are already decided.
#include "train_choice.wgsl"

const MOVES_SEARCHED = 3u;
const REPLIES_SEARCHED = 2u;
// A side that leads by more than this plays the move nearest to a draw. The training target still
// comes from its best move.
const LARGEST_LEAD = 16 * UNITS_PER_DISC;
// From this many empty squares on, a side no longer gives up its lead.
const PLAYED_OUT = 20u;
const KEY_BIAS = 2048;

// A key holds a move's value above its square. Zero stands for no move.
fn value_in(key: u32) -> i32 {
  return i32(key >> 8u) - KEY_BIAS;
}

struct Ranking {
  // The best four moves, the best first.
  best: vec4u,
  // The move nearest to a draw, and one at random.
  fairest: u32,
  drawn: u32,
}

// With no move to make, the one key is that of a pass.
fn rank_moves(state: State, seed: u32) -> Ranking {
  var ranking = Ranking();
  var highest_draw = -1;
  var squares = legal_squares(state);
  loop {
    let square = lowest_square(squares);
    let value = -evaluate(game_play(state, square));
    let key = (u32(value + KEY_BIAS) << 8u) | square;
    ranking.best = max(ranking.best, min(vec4u(key, ranking.best.xyz), vec4u(key)));
    ranking.fairest = select(ranking.fairest, key, abs(value) < abs(value_in(ranking.fairest)));
    let draw = blurred(0, BLINDFOLD, seed + square);
    ranking.drawn = select(ranking.drawn, key, draw > highest_draw);
    highest_draw = max(highest_draw, draw);
    squares = without(squares, square);
    if is_empty(squares) {
      break;
    }
  }
  return ranking;
}

// A single loop ranks the moves of the root, of each child and of each grandchild in turn, because
// every inlined copy of the evaluator makes the kernel far slower to compile.
fn choose(state: State, noise: i32, seed: u32) -> Choice {
  var ranking = Ranking();
  var choice = Choice(state, 0, 0, -BLINDFOLD);
  var highest = -BLINDFOLD;
  var moves = vec4u();
  var replies = vec4u();
  var child = state;
  var searched = 0;
  // These say which move and reply are being searched, from 1. Each is 0 while its parent position
  // is being ranked.
  var move_number = 0u;
  var reply_number = 0u;
  var next = state;
  loop {
    let found = rank_moves(next, seed);
    if move_number == 0u {
      ranking = found;
    } else if reply_number == 0u {
      replies = found.best;
      searched = BLINDFOLD;
    } else {
      searched = min(searched, value_in(found.best.x));
      replies = vec4u(replies.yzw, 0u);
    }
    if reply_number < REPLIES_SEARCHED && replies.x != 0u {
      reply_number++;
      next = game_play(child, replies.x & 0xffu);
      continue;
    }
    if move_number > 0u {
      let appeal = blurred(searched, BLUR / 2, seed + move_number - 1u);
      choice.best_value = max(choice.best_value, searched);
      if appeal > highest {
        highest = appeal;
        choice = Choice(child, value_in(moves.x), searched, choice.best_value);
      }
    }
    moves = select(vec4u(moves.yzw, 0u), ranking.best, move_number == 0u);
    if move_number == MOVES_SEARCHED || moves.x == 0u {
      break;
    }
    move_number++;
    reply_number = 0u;
    child = game_play(state, moves.x & 0xffu);
    next = child;
  }
  if noise == BLINDFOLD || (choice.best_value > LARGEST_LEAD && empty_count(state) > PLAYED_OUT) {
    let key = select(ranking.fairest, ranking.drawn, noise == BLINDFOLD);
    return Choice(game_play(state, key & 0xffu), value_in(key), value_in(key), choice.best_value);
  }
  return choice;
}
