// A walking round solves leaf tasks, those with few empty squares, one to a lane (see walk.wgsl).
// It takes a bounded number of steps, and an unfinished search resumes in a later round. So a
// harder position takes more dispatches, never longer ones.
#include "proof_tree.wgsl"
#include "walk.wgsl"

var<storage, read_write> walks: array<Walk>;

// The loop iterations in a round. Each takes two steps, because llvmpipe spills the whole stack to
// memory at the end of every iteration.
const WALK_TURNS = 48u;

// Takes the next task from the queue of leaves, if there is one, and starts its search.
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

// Advances this lane's search by one round. A new task is always checked for a cutoff at an
// ancestor, and one that is under way only if `recheck` is set.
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
