// Solves tasks with few empty squares by depth-first search, one to a lane. A dispatch takes a fixed
// number of steps, and a search that is cut off is stored and goes on in the next.
#include "solve_tree.wgsl"
#include "walk_stack"

struct Frame {
  state: State,
  // Empty for a pass.
  untried: vec2u,
}

struct Walk {
  // Zero when the lane is idle, because a query's task is never a leaf.
  task: u32,
  // For the side to move in `at`.
  threshold: i32,
  at: Frame,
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

var<storage, read_write> walks: array<Walk>;
var<private> walk: Walk;

// With TURNS of at most 128, a lane's loops stay far below llvmpipe's limit of 65,535 iterations.
const STEPS_BETWEEN_REFILLS = 32u;
const RANKED_EMPTIES = 7u;
const UNRANKED = 0xffffffffu;
const CORNERS = vec2u(0x00000081u, 0x81000000u);
const BESIDE_CORNERS = vec2u(0x0000c342u, 0x42c30000u);

fn preferring(squares: vec2u, wanted: vec2u) -> vec2u {
  return select(squares & wanted, squares, is_empty(squares & wanted));
}

// The last move in a quadrant is usually safe, so those with an odd number of squares come first.
fn obvious_square(frame: Frame) -> u32 {
  let empty = ~(frame.state.own | frame.state.foe);
  let west = (countOneBits(empty & vec2u(0x0f0f0f0fu)) & vec2u(1u)) * 0x0f0f0f0fu;
  let east = (countOneBits(empty & vec2u(0xf0f0f0f0u)) & vec2u(1u)) * 0xf0f0f0f0u;
  let odd = preferring(frame.untried, west | east);
  return lowest_square(preferring(preferring(odd, CORNERS), ~BESIDE_CORNERS));
}

fn either(a: Frame, b: Frame, second: bool) -> Frame {
  let own = select(a.state.own, b.state.own, second);
  let foe = select(a.state.foe, b.state.foe, second);
  return Frame(State(own, foe), select(a.untried, b.untried, second));
}

// Goes down to `child`, or back up if that ends the game. While `ranking` it changes nothing. There
// is no branch, so lanes at different depths stay in step.
fn enter(square: u32, child: Frame, ranking: bool) {
  let rest = without(walk.at.untried, square);
  let level = select(empty_count(walk.at.state), 0u, ranking | is_empty(rest));
  stack_put(level, Frame(walk.at.state, rest));
  let ours = walk.ours | ((1u << level) & ~1u);
  let theirs = walk.theirs;

  let empties = empty_count(child.state);
  let goal = -walk.threshold;
  let stuck = is_empty(child.untried);
  let over = stuck & ((empties == 0u) | (square == PASS));
  // A last move gains at least two discs. Without one, at best the empty square is added.
  let least = 2 * i32(disc_count(child.state.own)) - 64;
  let last = empties == 1u;
  let foe_wins = select(last & !stuck & (least + 4 > goal), final_score(child.state) > goal, over);
  let decided = !ranking & (over | foe_wins | (last & stuck & (least + 2 < goal)));

  // The loser takes back moves as far as its latest alternative.
  let losers = select(theirs, ours, foe_wins);
  let latest = losers & (0u - losers);
  let kept = select(0xffffffffu, 0u - 2u * latest, decided);
  let turned = !ranking & !foe_wins;
  walk.at = either(either(child, walk.at, ranking), stack_get(latest), decided);
  walk.ours = select(ours, theirs, turned) & kept;
  walk.theirs = select(theirs, ours, turned) & kept;
  walk.threshold = select(-goal, goal, turned);
  walk.asking ^= u32(turned);
  walk.finished = u32(decided & (losers == 0u));
}

// Far from the end it pays to look at every move first, a step each, and to take the one that
// leaves the fewest replies.
fn step() {
  let ranking = !is_empty(walk.unranked);
  let obvious = obvious_square(walk.at);
  let chosen = select(walk.cheapest & MOVE_MASK, obvious, walk.cheapest == UNRANKED);
  let square = select(chosen, lowest_square(walk.unranked), ranking);
  let child = game_play(walk.at.state, square);
  let replies = legal_squares(child);
  enter(square, Frame(child, replies), ranking);

  let freedom = disc_count(replies) + disc_count(replies & CORNERS);
  let cost = 2u * freedom + 3u * u32(square != obvious);
  let far = empty_count(walk.at.state) >= RANKED_EMPTIES;
  let to_rank = select(vec2u(), walk.at.untried, far & (disc_count(walk.at.untried) > 1u));
  walk.cheapest = select(UNRANKED, min(walk.cheapest, (cost << MOVE_BITS) | square), ranking);
  walk.unranked = select(to_rank, without(walk.unranked, square), ranking);
}

// Starts on the next task, if there is one. Its move is the only one of a first frame.
fn refill() {
  let ticket = atomicAdd(&work.counters.leaves_taken, 1u);
  if bitcast<i32>(work.counters.leaves_ready - ticket) <= 0 {
    return;
  }
  let task = work.leaves[ticket % LEAVES];
  let node = node_of(task);
  walk.task = task;
  walk.threshold = nodes[node].threshold;
  walk.at = Frame(nodes[node].state, only(task & MOVE_MASK));
  walk.asking = 1u;
  walk.unranked = vec2u();
  walk.cheapest = UNRANKED;
  // Once the node has succeeded, whatever else it hears is ignored.
  walk.finished = u32(has_succeeded(atomicLoad(&nodes[node].tally)));
}

@compute @workgroup_size(LANES)
fn main(@builtin(global_invocation_id) id: vec3u) {
  walk = walks[id.x];
  var solved = 0u;
  for (var turn = 0u; turn < TURNS; turn++) {
    if walk.task == 0u {
      refill();
    }
    if walk.task == 0u {
      break;
    }
    for (var i = 0u; i < STEPS_BETWEEN_REFILLS && walk.finished == 0u; i++) {
      step();
    }
    if walk.finished != 0u {
      // The search has stopped with the loser to move.
      report(walk.task, select(SUCCEEDS, FALLS_SHORT, walk.asking == 1u));
      walk.task = 0u;
      solved++;
    }
  }
  walks[id.x] = walk;
  atomicAdd(&work.counters.leaves_solved, solved);
}
