// A walk is one lane's exact null-window search of the last few squares, depth-first, one move per
// step and entirely in registers. Final scores are even and its thresholds are odd, so no score
// ties with one, and the opponent's threshold is simply the negation.
#include "squares.wgsl"
#include "walk_stack"

struct Frame {
  state: State,
  // The moves that are left to try. It is empty if the side to move must pass.
  untried: vec2u,
}

struct Walk {
  // Zero when the lane is idle: no task has a depth of zero.
  task: u32,
  // The threshold for the side to move in `at`, the current position.
  threshold: i32,
  at: Frame,
  // The current position's number of empty squares n, stored as 1 << n.
  level: u32,
  // The stack holds only positions with a move left to try, indexed by their empty squares. Bit n
  // of `ours` is set if the side to move in `at` has such a position at n, and likewise `theirs`
  // for the opponent.
  ours: u32,
  theirs: u32,
  // This is 1 if the side to move in `at` is the side that plays the task's move.
  asking: u32,
  finished: u32,
  // The moves of `at` that are still to be ranked, and the cost and square of the best so far.
  unranked: vec2u,
  cheapest: u32,
  stack: Stack,
}

var<private> walk: Walk;

// With at least this many empty squares, moves are ordered by the opponent's mobility.
const RANKED_EMPTIES = 7u;
// After one move has failed low the others probably will too, so ordering them again pays only with
// this many empty squares.
const RERANKED_EMPTIES = 9u;
// The values of `finished`, for the side that plays the task's move. Zero means still running.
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

// Cheap move ordering. The last move in a quadrant is usually safe, so quadrants with an odd number
// of empty squares come first (parity). Within those, corners are preferred and their neighbours
// avoided.
fn obvious_squares(frame: Frame) -> vec2u {
  let odd = preferring(frame.untried, odd_quadrants(~(frame.state.own | frame.state.foe)));
  return preferring(preferring(odd, CORNERS), ~BESIDE_CORNERS);
}

// Returns the lowest square of a set. `countOneBits` is slow on some adapters, so this counts one
// word where `lowest_square` counts two.
fn first_square(squares: vec2u) -> u32 {
  let word = select(squares.x, squares.y, squares.x == 0u);
  return countOneBits(~word & (word - 1u)) + select(0u, 32u, squares.x == 0u);
}

fn has_several(squares: vec2u) -> bool {
  return !is_empty(squares & (squares - vec2u(1u, u32(squares.x == 0u))));
}

// Packs a frame into four words. An untried move's square is empty, so it can be marked as held by
// both sides.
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

// Descends to `child`, or backtracks if its result is already decided, and returns whether it
// backtracked. While `ranking` it changes nothing. It has no branches, so lanes at different depths
// do not diverge.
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
  // `least` is the mover's score if every empty square goes to the opponent. Playing the last
  // square adds at least 4 to it, and without a move there it rises by at most 2.
  let least = 2 * i32(disc_count(child.state.own)) - 64;
  let empties = i32(countOneBits(level - 1u));
  let lead = least + empties;
  let last = level == 2u;
  let last_move_wins = last & !stuck & (least + 4 > goal);
  let foe_wins = select(last_move_wins, lead + sign(lead) * empties > goal, over);
  let decided = !ranking & (over | foe_wins | (last & stuck & (least + 2 < goal)));

  // Backtrack to the losing side's most recent position that has an untried move.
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
  // The walk ends when the losing side has no alternative left. Any further steps compute garbage,
  // but leave `finished` unchanged.
  let ends = decided & (losers == 0u) & (walk.finished == 0u);
  walk.finished = select(walk.finished, WON + walk.asking, ends);
  return decided;
}

// Plays one move, or scores one for ordering. With many empty squares it pays to spend a step on
// each move first, and then play the one that leaves the fewest replies (fastest-first).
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

// Starts testing whether the move to `square` scores above an odd threshold. The root frame has
// that move alone.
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
