// A round that turns the newest tasks into nodes. A lane opens each task, all lanes share the
// evaluation of the moves that these have, and each task's lane then ranks them.
#include "proof_tree.wgsl"
#include "pruning.wgsl"
#include "stability.wgsl"
#include "evaluator.wgsl"

// A move is tried singly if it is expected to come within this of the threshold. Where none is,
// all will probably have to be refuted, and that can be done side by side.
const HOPE = 2 * UNITS_PER_DISC;
const MOST_SINGLES = 4u;
// A team that cannot fill its batch loses little by searching moves that may not be needed.
const STARVED_HOPE = UNITS_PER_DISC / 2;
const STARVED_SINGLES = 2u;
// Of two moves that succeed, the one that leaves fewer replies has the smaller proof.
const REPLY_COST = 16;
const EXACT_REPLY_COST = 32;

// A move's key has its square, then its evaluation, then its merit.
const VALUE_BIAS = 64 * UNITS_PER_DISC;
const MERIT_SHIFT = 19u;
const HINTED = 0x1fffu;

var<workgroup> boards: array<vec4u, BATCH>;
var<workgroup> key_count: atomic<u32>;

struct Opened {
  state: State,
  squares: vec2u,
  hash: u32,
  terms: u32,
  fork: u32,
  hint: Hint,
  sifted: Sifted,
  // A verdict, or UNSETTLED.
  verdict: u32,
  first_key: u32,
}

const UNSETTLED = 1u;

fn open_task(task: u32) -> Opened {
  let parent = place_of(node_of(task));
  let above = nodes[parent].terms;
  let threshold = -threshold_in(above) - 1;
  let depth = depth_of(task);
  // A query needs a move that succeeds, and not only the news that one does.
  let asked = (above & (PROXY | ASKED)) == (PROXY | ASKED);
  var opened: Opened;
  let state = game_play(state_at(parent), square_of(task));
  let moves = game_moves(state);
  opened.state = state;
  opened.squares = moves.xy;
  opened.hash = hash_of(state);
  opened.terms = terms_of(threshold, depth) | select(0u, above & ~(ASKED - 1u), asked);
  opened.fork = fork_over(parent, above);
  opened.hint = hint_for(opened.hash, moves.xy, threshold);

  // No hint is as deep as a proof.
  let depths = opened.hint.depths;
  var answer = (depths >= vec2u(depth)) & (depths > depths.yx) & vec2(!asked);
  let won = final_score(state) > threshold;
  answer = select(answer, vec2(won, !won), all(moves == vec4u()));
  // No score is above 64. A selective search would try every line, since none seems far from it.
  answer = select(answer, vec2(false, true), threshold >= 64);
  opened.verdict = select(select(UNSETTLED, FALLS_SHORT, answer.x), SUCCEEDS, answer.y);
  opened.verdict = select(opened.verdict, ABANDONED, is_moot(parent));
  opened.verdict = select(opened.verdict, verdict_in(task), (task & REPLY) != 0u);
  opened.sifted = Sifted(moves.xy, NO_SUCCESS);
  if (depth == EXACT) & (opened.verdict == UNSETTLED) & !is_empty(moves.xy) {
    opened.sifted = sift(state, moves.xy, threshold);
  }
  return opened;
}

struct Sifted {
  // The moves that are not proven to fall short.
  open: vec2u,
  // One that is proven to succeed, or NO_SUCCESS.
  winner: u32,
}

// Spares the evaluator and the search whatever is proven already.
fn sift(state: State, squares: vec2u, threshold: i32) -> Sifted {
  var sifted = Sifted(squares, NO_SUCCESS);
  var left = squares;
  while !is_empty(left) {
    let square = lowest_square(left);
    left = without(left, square);
    let child = game_play(state, square);
    let recalled = recall(child, hash_of(child), -threshold - 1);
    sifted.open = select(sifted.open, without(sifted.open, square), recalled.x);
    let wins = recalled.y | (highest_score(child) <= -threshold - 1);
    sifted.winner = select(sifted.winner, square, wins);
    if is_empty(left) | (sifted.winner != NO_SUCCESS) {
      break;
    }
  }
  charge_loop(disc_count(squares));
  return sifted;
}

// Until it has a key, a move has its square, the lane that it came from, and its node's terms.
fn list_moves(lane: u32, opened: Opened) -> u32 {
  let moves = disc_count(opened.sifted.open);
  let first = atomicAdd(&key_count, moves);
  boards[lane] = vec4u(opened.state.own, opened.state.foe);
  let whose = (lane << SQUARE_BITS) | (opened.terms << 15u);
  var left = opened.sifted.open;
  var at = first;
  loop {
    let square = lowest_square(left);
    lists[key_at(at)] = whose | square;
    left = without(left, square);
    at++;
    if is_empty(left) {
      break;
    }
  }
  charge_loop(moves);
  return first;
}

fn needs_keys(opened: Opened) -> bool {
  let undecided = (opened.verdict == UNSETTLED) & (opened.sifted.winner == NO_SUCCESS);
  return undecided & !is_empty(opened.sifted.open);
}

fn key_of(listed: u32) -> u32 {
  let board = boards[(listed >> SQUARE_BITS) & 0xffu];
  let terms = listed >> 15u;
  let exact = depth_in(terms) == EXACT;
  let child = game_play(State(board.xy, board.zw), square_of(listed));
  let value = -evaluate(child);
  let replies = i32(disc_count(legal_squares(child)));
  let merit = u32(0x1000 + value - replies * select(REPLY_COST, EXACT_REPLY_COST, exact));
  return (merit << MERIT_SHIFT) | (u32(value + VALUE_BIAS) << SQUARE_BITS) | square_of(listed);
}

fn evaluate_moves(lane: u32) {
  let moves = atomicLoad(&key_count);
  var at = lane;
  if at < moves {
    loop {
      lists[key_at(at)] = key_of(lists[key_at(at)]);
      at += LANES;
      if at >= moves {
        break;
      }
    }
  }
  charge_loop(select(0u, moves / LANES + 1u, lane == 0u));
}

// By how many units a key's evaluation is above the threshold and half a disc.
fn lead_in(key: u32, terms: u32) -> i32 {
  let value = i32((key >> SQUARE_BITS) & 0xfffu) - VALUE_BIAS;
  return value - threshold_in(terms) * UNITS_PER_DISC - UNITS_PER_DISC / 2;
}

fn depth_for(key: u32, rank: u32, plies: f32, terms: u32) -> u32 {
  // The moves that a query chooses among are never judged at a glance.
  let least = select(0u, depth_in(terms) / 2u, (terms & ASKED) != 0u);
  let selective = max(selective_depth(plies, lead_in(key, terms), rank), least);
  return select(selective, EXACT, depth_in(terms) == EXACT);
}

struct Survey {
  // The moves that are to be searched, and the best eight as a node keeps them.
  open: vec2u,
  ranked: vec4u,
  singles: u32,
  // A move that needs no search to succeed, or NO_SUCCESS.
  winner: u32,
}

fn survey(opened: Opened, starved: bool) -> Survey {
  let terms = opened.terms;
  let plies = plies_for_moves(depth_in(terms), disc_count(opened.squares));
  var open = opened.sifted.open;
  let moves = disc_count(open);
  var best = vec4u();
  var next_best = vec4u();
  var winning_key = 0u;
  var index = 0u;
  while index < moves {
    var key = lists[key_at(opened.first_key + index)];
    let dropped = depth_for(key, 0u, plies, terms) == 0u;
    winning_key = max(winning_key, select(0u, key, dropped & (lead_in(key, terms) > 0)));
    open = select(open, without(open, square_of(key)), dropped);
    let hinted = (key & ((1u << MERIT_SHIFT) - 1u)) | (HINTED << MERIT_SHIFT);
    key = select(select(key, hinted, square_of(key) == opened.hint.square), 0u, dropped);
    next_best = max(next_best, min(vec4u(best.w, next_best.xyz), vec4u(key)));
    best = max(best, min(vec4u(key, best.xyz), vec4u(key)));
    index++;
    if index >= moves {
      break;
    }
  }
  charge_loop(moves);

  var found = Survey(open, vec4u(), 0u, PASS);
  let sorted = array(
    best.x, best.y, best.z, best.w, next_best.x, next_best.y, next_best.z, next_best.w,
  );
  var kept = vec2u();
  for (var from_last = 0u; from_last < 8u; from_last++) { // unrollable
    let key = sorted[7u - from_last];
    let depth = select(depth_for(key, 7u - from_last, plies, terms), 0u, key == 0u);
    let lead = lead_in(key, terms);
    winning_key = max(winning_key, select(0u, key, (depth == 0u) & (lead > 0)));
    let carried = vec4u(task_of(0u, depth, square_of(key)), found.ranked.xyz >> vec3u(16u));
    let pushed = (found.ranked << vec4u(16u)) | carried;
    found.ranked = select(pushed, found.ranked, depth == 0u);
    kept |= select(only(square_of(key)), vec2u(), depth == 0u);
    let judged = (depth == 0u) & (key != 0u);
    found.open = select(found.open, without(found.open, square_of(key)), judged);
    let hopeful = (lead > -select(HOPE, STARVED_HOPE, starved)) | ((key >> MERIT_SHIFT) == HINTED);
    found.singles += u32((depth != 0u) & (hopeful | (found.singles > 0u)));
  }
  // The unranked moves go with the last of the ranked.
  found.open = select(found.open, kept, is_empty(kept & only(square_of(next_best.w))));
  found.singles = min(found.singles, select(MOST_SINGLES, STARVED_SINGLES, starved));
  // A position that has failed before will probably fail again.
  let doomed = opened.hint.depths.y > opened.hint.depths.x;
  found.singles = select(found.singles, 0u, doomed & ((terms & ASKED) == 0u));
  found.winner = select(square_of(winning_key), NO_SUCCESS, winning_key == 0u);
  return found;
}

// Returns the node that must now spawn tasks, or NO_NODE.
fn close_task(task: u32, node: u32, opened: Opened, starved: bool) -> u32 {
  let terms = opened.terms;
  var verdict = opened.verdict;
  var found = Survey(vec2u(), vec4u(), 0u, opened.sifted.winner);
  if needs_keys(opened) {
    found = survey(opened, starved);
  }
  if (verdict == UNSETTLED) & !is_empty(opened.squares) {
    let succeeds = found.winner != NO_SUCCESS;
    if succeeds | is_empty(found.open) {
      note(opened.hash, threshold_in(terms), depth_in(terms), found.winner);
      verdict = select(SUCCEEDS, FALLS_SHORT, succeeds);
    }
    if succeeds & ((terms & ASKED) != 0u) {
      status.queries[terms >> QUERY_SHIFT].witness = found.winner;
    }
  }
  if verdict != UNSETTLED {
    release(node);
    return report(task, verdict);
  }
  let place = place_of(node);
  nodes[place].board = vec4u(opened.state.own, opened.state.foe);
  nodes[place].ranked = found.ranked;
  nodes[place].untried = found.open;
  nodes[place].hash = opened.hash;
  nodes[place].terms = terms | (found.singles << SINGLES_SHIFT);
  nodes[place].origin = task;
  atomicStore(&nodes[place].fork, opened.fork);
  return node;
}

fn branch(lane: u32, batch: u32) {
  var task: u32;
  var node: u32;
  var opened: Opened;
  if lane < batch {
    task = lists[task_at(count(TASKS_TOP) - 1u - lane)];
    node = lists[free_node_at(count(FREE_NODES) - 1u - lane)];
    opened = open_task(task);
    if needs_keys(opened) {
      opened.first_key = list_moves(lane, opened);
    }
  }
  storageBarrier();
  workgroupBarrier();
  evaluate_moves(lane);
  if lane == 0u {
    count_down(TASKS_TOP, batch);
    count_down(FREE_NODES, batch);
    count_up(EXPANSIONS, batch);
  }
  storageBarrier();
  workgroupBarrier();
  if lane < batch {
    atomicStore(&key_count, 0u);
    let no_walks = (count(LEAVES_MADE) == count(LEAVES_TAKEN)) & (count(WALKING) == 0u);
    let parent = close_task(task, node, opened, (batch < BATCH) & no_walks);
    if parent != NO_NODE {
      spawn(parent);
    }
  }
}
