// A branching round expands the newest tasks into nodes. One lane plays each task's move and probes
// the transposition tables, all lanes share the evaluation of the resulting positions' moves, and
// each task's lane then orders and prunes those moves.
#include "proof_tree.wgsl"
#include "pruning.wgsl"
#include "stability.wgsl"
#include "evaluator.wgsl"

// A move whose evaluation is less than HOPE below the threshold may cause a cutoff, so up to
// MOST_SINGLES such moves are searched one at a time. A node with none will probably fail low, and
// its moves are searched in parallel.
const HOPE = 2 * UNITS_PER_DISC;
const MOST_SINGLES = 4u;
// A team that cannot fill its batch has idle lanes, so speculative work costs it little, and it
// turns to parallel search sooner.
const STARVED_HOPE = UNITS_PER_DISC / 2;
const STARVED_SINGLES = 2u;
// Move ordering subtracts this many evaluation units for each reply that a move leaves: of two
// moves that cause a cutoff, the one with fewer replies has the smaller subtree.
const REPLY_COST = 16;
const EXACT_REPLY_COST = 32;

// A move's sort key holds, from the lowest bit, its square, its biased evaluation and its ordering
// score. The move from the hint table gets HINTED, the highest ordering score.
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
  // The task's verdict if it is known without a search, or else UNSETTLED.
  verdict: u32,
  first_key: u32,
}

const UNSETTLED = 1u;

fn open_task(task: u32) -> Opened {
  let parent = place_of(node_of(task));
  let above = nodes[parent].terms;
  let threshold = -threshold_in(above) - 1;
  let depth = depth_of(task);
  // The root of a query must yield a move and not only a bound, so a hint never cuts it off.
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

  // A hint of sufficient depth cuts the search off. Stored depths are below EXACT, so this never
  // happens in a proof.
  let depths = opened.hint.depths;
  var answer = (depths >= vec2u(depth)) & (depths > depths.yx) & vec2(!asked);
  let won = final_score(state) > threshold;
  answer = select(answer, vec2(won, !won), all(moves == vec4u()));
  // No score is above 64, so that test fails at once. Searching it would be slow: in a won position
  // every evaluation is near the threshold, and nothing would be pruned.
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
  // The moves that are not yet proven to fail low.
  open: vec2u,
  // A move that is proven to fail high, or NO_SUCCESS.
  winner: u32,
}

// Applies enhanced transposition cutoffs and stability cutoffs: it checks each child's proven
// bounds and stable discs before any move is evaluated or searched.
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

// Appends the node's moves to the list that all lanes evaluate, and returns the index of the first.
// Until `key_of` replaces it, an entry holds the square, the owning lane, and the node's threshold
// and depth.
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

// Returns how far a move's evaluation is above the threshold, in evaluation units. Scores are whole
// discs, so the boundary lies half a disc above the threshold.
fn lead_in(key: u32, terms: u32) -> i32 {
  let value = i32((key >> SQUARE_BITS) & 0xfffu) - VALUE_BIAS;
  return value - threshold_in(terms) * UNITS_PER_DISC - UNITS_PER_DISC / 2;
}

fn depth_for(key: u32, rank: u32, plies: f32, terms: u32) -> u32 {
  // Moves at the root of a query keep at least half the depth, so none of them is pruned.
  let least = select(0u, depth_in(terms) / 2u, (terms & ASKED) != 0u);
  let selective = max(selective_depth(plies, lead_in(key, terms), rank), least);
  return select(selective, EXACT, depth_in(terms) == EXACT);
}

struct Survey {
  // The moves that remain to be searched, and the best eight in the format of `Node.ranked`.
  open: vec2u,
  ranked: vec4u,
  singles: u32,
  // A move that fails high without a search, or NO_SUCCESS.
  winner: u32,
}

// Orders a node's moves, prunes those whose evaluation is trusted, and counts how many of the best
// are to be searched one at a time.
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
  // If the eighth-best move was pruned, all worse moves are pruned too.
  found.open = select(found.open, kept, is_empty(kept & only(square_of(next_best.w))));
  found.singles = min(found.singles, select(MOST_SINGLES, STARVED_SINGLES, starved));
  // A position whose deepest hint is a fail-low will probably fail low again, so its moves are all
  // searched in parallel.
  let doomed = opened.hint.depths.y > opened.hint.depths.x;
  found.singles = select(found.singles, 0u, doomed & ((terms & ASKED) == 0u));
  found.winner = select(square_of(winning_key), NO_SUCCESS, winning_key == 0u);
  return found;
}

// Reports the task's verdict if it is known by now, and otherwise stores the new node. Returns the
// node that must now spawn tasks, or NO_NODE.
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
