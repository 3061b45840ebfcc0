// One lane's exact depth-first search of the last few squares, a move at a time and all in
// registers. Its thresholds are odd, so no score ties with one, and the foe's is the same with its
// sign changed.
#include "squares.wgsl"
#include "walk_stack"

struct Frame {
  state: State,
  // Empty for a pass.
  untried: vec2u,
}

struct Walk {
  // Zero when the lane is idle: no task has a depth of zero.
  task: u32,
  // For the side to move in `at`.
  threshold: i32,
  at: Frame,
  // Its number of empty squares, as the place of one bit.
  level: u32,
  // Only positions with a move left to try are stacked, under their number of empty squares.
  // Bit n is set in `ours` if the side to move in `at` has one there, and in `theirs` for its foe.
  ours: u32,
  theirs: u32,
  // 1 if the side to move in `at` is the one whose move the task is.
  asking: u32,
  finished: u32,
  // The moves of `at` that are still to be ranked, and the cost and square of the best so far.
  unranked: vec2u,
  cheapest: u32,
  stack: Stack,
}

var<private> walk: Walk;

const RANKED_EMPTIES = 7u;
// Once a move has failed the others probably will, and their order matters less.
const RERANKED_EMPTIES = 9u;
// How a walk has `finished`, for the side whose move the task is.
const WON = 1u;
const LOST = 2u;
const SKIPPED = 3u;
const UNRANKED = 0xffffffffu;
const CORNERS = vec2u(0x00000081u, 0x81000000u);
const BESIDE_CORNERS = vec2u(0x0000c342u, 0x42c30000u);

fn preferring(squares: vec2u, wanted: vec2u) -> vec2u {
  return select(squares & wanted, squares, is_empty(squares & wanted));
}

// Each word holds two quadrants, whose parities end up in its bits 0 and 4.
fn odd_quadrants(empty: vec2u) -> vec2u {
  var folded = empty ^ (empty >> vec2u(16u));
  folded ^= folded >> vec2u(8u);
  folded ^= folded >> vec2u(2u);
  folded ^= folded >> vec2u(1u);
  return (folded & vec2u(0x11u)) * 0x0f0f0f0fu;
}

// The last move in a quadrant is usually safe, so those with an odd number of squares come first.
fn obvious_squares(frame: Frame) -> vec2u {
  let odd = preferring(frame.untried, odd_quadrants(~(frame.state.own | frame.state.foe)));
  return preferring(preferring(odd, CORNERS), ~BESIDE_CORNERS);
}

// Counting bits is dear on some adapters, so a step does it as seldom as it can.
fn first_square(squares: vec2u) -> u32 {
  let word = select(squares.x, squares.y, squares.x == 0u);
  return countOneBits(~word & (word - 1u)) + select(0u, 32u, squares.x == 0u);
}

fn has_several(squares: vec2u) -> bool {
  return !is_empty(squares & (squares - vec2u(1u, u32(squares.x == 0u))));
}

// A square that is still to be tried is empty, so it is stored as one that both sides hold.
fn packed(state: State, untried: vec2u) -> vec4u {
  return vec4u(state.own | untried, state.foe | untried);
}

fn unpacked(words: vec4u) -> Frame {
  let untried = words.xy & words.zw;
  return Frame(State(words.xy ^ untried, words.zw ^ untried), untried);
}

fn either(a: Frame, b: Frame, second: bool) -> Frame {
  let own = select(a.state.own, b.state.own, second);
  let foe = select(a.state.foe, b.state.foe, second);
  return Frame(State(own, foe), select(a.untried, b.untried, second));
}

// Goes down to `child`, or back up if that ends the game. While `ranking` it changes nothing. There
// is no branch, so lanes at different depths stay in step.
fn enter(square: u32, child: Frame, ranking: bool) -> bool {
  let rest = without(walk.at.untried, square);
  let stacked = select(walk.level, 0u, ranking | is_empty(rest));
  stack_put(stacked, packed(walk.at.state, rest));
  let ours = walk.ours | stacked;
  let theirs = walk.theirs;

  let level = select(walk.level >> 1u, walk.level, ranking | (square == PASS));
  let goal = -walk.threshold;
  let stuck = is_empty(child.untried);
  let over = stuck & ((level == 1u) | (square == PASS));
  // A last move gains at least two discs. Without one, at best the empty square is added.
  let least = 2 * i32(disc_count(child.state.own)) - 64;
  let empties = i32(countOneBits(level - 1u));
  let lead = least + empties;
  let last = level == 2u;
  let last_move_wins = last & !stuck & (least + 4 > goal);
  let foe_wins = select(last_move_wins, lead + sign(lead) * empties > goal, over);
  let decided = !ranking & (over | foe_wins | (last & stuck & (least + 2 < goal)));

  // The loser takes back moves as far as its latest alternative.
  let losers = select(theirs, ours, foe_wins);
  let latest = losers & (0u - losers);
  let kept = select(0xffffffffu, 0u - 2u * latest, decided);
  let turned = !ranking & !foe_wins;
  walk.at = either(either(child, walk.at, ranking), unpacked(stack_get(latest)), decided);
  walk.level = select(level, latest, decided);
  walk.ours = select(ours, theirs, turned) & kept;
  walk.theirs = select(theirs, ours, turned) & kept;
  walk.threshold = select(-goal, goal, turned);
  walk.asking ^= u32(turned);
  // It stops with the loser to move. Further steps mean nothing, and leave the outcome alone.
  let ends = decided & (losers == 0u) & (walk.finished == 0u);
  walk.finished = select(walk.finished, WON + walk.asking, ends);
  return decided;
}

// Far from the end it pays to look at every move first, a step each, and to take the one that
// leaves the fewest replies.
fn step() {
  let ranking = !is_empty(walk.unranked);
  let obvious = obvious_squares(walk.at);
  let first = first_square(select(obvious, walk.unranked, ranking));
  let square = select(walk.cheapest & 0xffu, first, ranking | (walk.cheapest == UNRANKED));
  let child = game_play(walk.at.state, square);
  let replies = legal_squares(child);
  let returned = enter(square, Frame(child, replies), ranking);

  let freedom = disc_count(replies) + u32(!is_empty(replies & CORNERS));
  let cost = 2u * freedom + u32(is_empty(obvious & only(square)));
  let far = walk.level >= select(1u << RANKED_EMPTIES, 1u << RERANKED_EMPTIES, returned);
  let to_rank = select(vec2u(), walk.at.untried, far & has_several(walk.at.untried));
  walk.cheapest = select(UNRANKED, min(walk.cheapest, (cost << 8u) | square), ranking);
  walk.unranked = select(to_rank, without(walk.unranked, square), ranking);
}

// Asks whether a move scores above an odd threshold. It is the only move of a first frame.
fn begin_walk(state: State, square: u32, threshold: i32) {
  walk.threshold = threshold;
  walk.at = Frame(state, only(square));
  walk.level = 1u << empty_count(state);
  walk.ours = 0u;
  walk.theirs = 0u;
  walk.asking = 1u;
  walk.finished = 0u;
  walk.unranked = vec2u();
  walk.cheapest = UNRANKED;
}
