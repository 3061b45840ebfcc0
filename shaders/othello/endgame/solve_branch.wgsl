// Turns each task of the batch into a node, with its moves ordered by the evaluator.
#include "solve_tree.wgsl"
#include "evaluator.wgsl"

// A move is tried singly if it is expected to come within this of the threshold. Where none is,
// all will probably have to be refuted, and that can be done side by side.
const HOPE = 2 * UNITS_PER_DISC;
// Of two moves that succeed, the one that leaves fewer replies has the smaller proof.
const REPLY_COST = 2 * UNITS_PER_DISC;

fn is_moot(task: u32) -> bool {
  var moot = false;
  for (var node = node_of(task); node >= QUERIES; node = node_of(nodes[node].origin)) {
    moot |= has_succeeded(atomicLoad(&nodes[node].tally));
  }
  return moot;
}

// Up to four moves, a byte each, the best lowest.
fn promising_moves(state: State, moves: vec2u, threshold: i32, hint: u32) -> u32 {
  var best = vec4u();
  for (var left = moves; !is_empty(left);) {
    let square = lowest_square(left);
    left = without(left, square);
    let child = game_play(state, square);
    let margin = -evaluate(child) - threshold * UNITS_PER_DISC;
    let merit = 0x4000 + margin - REPLY_COST * i32(disc_count(legal_squares(child)));
    let rank = select(select(0u, u32(merit), margin > -HOPE), 0x8000u, square == hint);
    let key = select((rank << MOVE_BITS) | PRESENT | square, 0u, rank == 0u);
    best = max(best, min(vec4u(key, best.xyz), vec4u(key)));
  }
  return dot(best & vec4u(MOVE_MASK), vec4u(1u, 1u << 8u, 1u << 16u, 1u << 24u));
}

@compute @workgroup_size(LANES)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if id.x >= work.counters.batch {
    return;
  }
  let task = work.batch[id.x].x;
  let node = work.batch[id.x].y;
  let state = position_after(task);
  let threshold = -nodes[node_of(task)].threshold;
  let moves = game_moves(state);
  let moot = is_moot(task);
  if moot || all(moves == vec4u()) {
    release(node);
    let outcome = select(SUCCEEDS, FALLS_SHORT, final_score(state) > threshold);
    report(task, select(outcome, ABANDONED, moot));
    return;
  }
  let hash = hash_of(state);
  nodes[node].state = state;
  nodes[node].threshold = threshold;
  nodes[node].origin = task;
  nodes[node].hash = hash;
  let promising = promising_moves(state, moves.xy, threshold, hint_for(hash));
  spawn(node, empty_count(state), moves.xy, promising);
}
