// A round that works on the tasks with few empty squares, one to a lane. It takes a fixed number of
// steps, and a search that is cut off goes on in a later round.
#include "proof_tree.wgsl"
#include "walk.wgsl"

var<storage, read_write> walks: array<Walk>;

// A turn takes two steps, because llvmpipe stores the whole stack at the end of each.
const WALK_TURNS = 48u;

// Starts on the next task, if there is one. Its move is the only one of a first frame.
fn refill() {
  let ticket = count_up(LEAVES_TAKEN, 1u);
  if bitcast<i32>(count(LEAVES_READY) - ticket) <= 0 {
    count_down(LEAVES_TAKEN, 1u);
    return;
  }
  count_up(WALKING, 1u);
  let task = lists[leaf_at(ticket)];
  let place = place_of(node_of(task));
  begin_walk(state_at(place), square_of(task), threshold_in(nodes[place].terms) | 1);
  walk.task = task;
}

fn end_walk() {
  let place = place_of(node_of(walk.task));
  var verdict = ABANDONED;
  if walk.finished != SKIPPED {
    let state = game_play(state_at(place), square_of(walk.task));
    remember(state, hash_of(state), -threshold_in(nodes[place].terms) - 1, walk.finished == LOST);
    verdict = select(SUCCEEDS, FALLS_SHORT, walk.finished == LOST);
  }
  let parent = report(walk.task, verdict);
  if parent != NO_NODE {
    spawn(parent);
  }
  walk.task = 0u;
  count_down(WALKING, 1u);
}

// A search that is under way is checked for being moot only if `recheck`.
fn walk_on(recheck: bool) {
  let fresh = walk.task == 0u;
  if fresh {
    refill();
  }
  if walk.task == 0u {
    return;
  }
  if fresh | recheck {
    walk.finished = select(0u, SKIPPED, is_moot(place_of(node_of(walk.task))));
  }
  for (var turn = 0u; (turn < WALK_TURNS) & (walk.finished == 0u); turn++) {
    for (var taken = 0u; taken < 2u; taken++) { // unrollable
      step();
    }
  }
  if walk.finished != 0u {
    end_walk();
  }
}
