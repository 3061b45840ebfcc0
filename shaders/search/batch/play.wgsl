// Plays each root's action. Its subtree is kept, and the rest is queued for pruning.

#include "search/batch/nodes.wgsl"
#include "search/batch/roots.wgsl"
#include "search/batch/positions.wgsl"
#include "search/tree/prune_queue.wgsl"
#include "search/tree/reroot.wgsl"

// The most chance outcomes to play in a row after a move. If chance is still to move after that
// many, the root skips the next search.
var<uniform> throws: u32;

fn discard_list(first: u32) {
  if first == NO_NODE { return; }
  let at = queue.levels[0].first + atomicAdd(&queue.levels[0].size, 1u);
  queue.entries[in_queue(at)] = first;
}

// Returns the new root.
fn move_root(node: u32, action: u32) -> u32 {
  let moved = reroot(node, action, POOL_LIVE);
  discard_list(moved.discarded);
  return moved.root;
}

@compute @workgroup_size(LANES)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let root = id.x;
  if root >= forest.roots { return; }
  var node = roots[root].node;
  var status = roots[root].report.status;
  if node == NO_NODE { node = pool_allocate(root / LANES); }
  if (status == STATUS_IDLE) | (status == STATUS_NEW) { node = move_root(node, NO_ACTION); }
  roots[root].node = node;
  roots[root].budget = 0u;
  if status == STATUS_IDLE { return; }

  var state = states[1u + root];
  var action = roots[root].action;
  var turn = roots[root].turn;
  var seed = roots[root].seed;
  roots[root].decisions += u32((status == STATUS_DECIDING) & (action != NO_ACTION));
  let rounds = roots[root].rounds + u32(action != NO_ACTION);
  roots[root].rounds = rounds;
  roots[root].searches = 0u;
  for (var thrown = 0u;; thrown++) {
    if action != NO_ACTION {
      state = game_play(state, action);
      node = move_root(node, action);
      turn ^= 1u;
      seed = random_seed(seed + FOR_THE_NEXT_PLY);
    }
    let legal = legal_actions(state);
    let over = count_actions(legal) == 0u;
    if !ALTERNATING { turn = checked_player(state, over); }
    status = select(select(STATUS_DECIDING, STATUS_CHANCE, by_chance(turn)), STATUS_OVER, over);
    if !HAS_CHANCE | (status != STATUS_CHANCE) | (thrown == throws) { break; }
    action = outcome_at(state, legal, fraction_from(seed, FOR_THE_MOVE, 0u));
  }
  let cut_off = status != STATUS_OVER && rounds >= forest.max_moves;
  if status == STATUS_OVER || cut_off {
    var results = vec4f(DRAW);
    if !cut_off { results = for_each_player(checked_outcome(state), turn); }
    status = STATUS_OVER;
    roots[root].report.cut_off = u32(cut_off);
    roots[root].report.result_0 = results.x;
    roots[root].report.result_1 = results.y;
    roots[root].report.result_2 = results.z;
    roots[root].report.result_3 = results.w;
  }
  states[1u + root] = state;
  roots[root].node = node;
  roots[root].turn = turn;
  roots[root].seed = seed;
  roots[root].action = NO_ACTION;
  roots[root].report.status = status;
  report_faults(STAGE_PLAY, seed);
}
