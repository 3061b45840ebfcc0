// Leads each position that the host asked about from one question to the next: through selective
// searches of growing depth, then the proof of its score, and last its best line.
#include "proof_tree.wgsl"

const FIRST_DEPTH = 4u * PLY;
const DEPTH_STEP = 4u * PLY;

// Strides away from the guess grow until the score is enclosed, and what is left is halved.
fn next_threshold(query: Query) -> i32 {
  let aimed = (query.lower <= query.aim) & (query.aim < query.upper);
  return select((query.lower + query.upper) >> 1u, query.aim, aimed);
}

// Opens the bounds. The lower starts below any score, so that even a total loss is shown by some
// move.
fn deepened(before: Query) -> Query {
  var query = before;
  query.depth_done = query.depth;
  query.depth = max(query.depth + DEPTH_STEP, FIRST_DEPTH);
  query.depth = select(query.depth, EXACT, query.depth > query.last_depth);
  query.stage = select(DEEPENING, SCORING, query.depth == EXACT);
  query.lower = -66;
  query.upper = 64;
  query.aim = query.likely_score - 1;
  query.misses = 0;
  return query;
}

fn narrowed(before: Query, above: bool) -> Query {
  var query = before;
  // A final score is even.
  let exact = query.depth == EXACT;
  let grain = select(1, 2, exact);
  let threshold = select(query.threshold, (query.threshold | 1) - i32(!above), exact);
  let stride = grain * max(query.misses, 1);
  query.misses += i32(query.threshold == query.aim);
  query.lower = select(query.lower, threshold + 1, above);
  query.upper = select(threshold, query.upper, above);
  query.aim = select(min(query.aim, threshold - stride), max(query.aim, threshold + stride), above);
  query.likely_score = clamp(query.likely_score, max(query.lower, -64), max(query.upper, -64));
  query.likely_move = select(query.likely_move, query.witness, above);
  return query;
}

fn answered(q: u32, verdict: u32) -> Query {
  var query = status.queries[q];
  if verdict == ABANDONED {
    return query;
  }
  // The proxy's task is to pass, so it falls short if the position is above the threshold.
  let above = verdict == FALLS_SHORT;
  if query.stage == TRACING {
    status.lines[q][query.line_length] = query.witness;
    query.line_length++;
    query.state = game_play(query.state, query.witness);
  } else if query.stage != NEW {
    query = narrowed(query, above);
  }
  let enclosed = query.lower >= query.upper;
  if (query.stage == SCORING) & above {
    status.lines[q][0] = query.witness;
    query.line_length = 1u;
  }
  if (query.stage == SCORING) & enclosed {
    query.state = game_play(query.state, query.likely_move);
    query.stage = TRACING;
  }
  if (query.stage == NEW) | ((query.stage == DEEPENING) & enclosed) {
    query = deepened(query);
  }
  if query.stage == TRACING {
    // Each side in turn is asked for a move that keeps the score.
    query.threshold = select(query.lower, -query.lower, (query.line_length & 1u) == 1u) - 1;
    let done = (query.line_length >= query.line_wanted) | all(game_moves(query.state) == vec4u());
    query.stage = select(TRACING, DONE, done);
  } else {
    query.threshold = next_threshold(query);
  }
  return query;
}

// A query's proxy holds the position with the sides swapped, and its one task is to pass.
fn advance(q: u32, verdict: u32) {
  let query = answered(q, verdict);
  status.queries[q] = query;
  if query.stage == DONE {
    return;
  }
  note(hash_of(query.state), 0, 0u, select(query.likely_move, PASS, query.stage == TRACING));
  let terms = terms_of(-query.threshold - 1, 0u) | ASKED | (q << QUERY_SHIFT);
  open_proxy(Proxy(swapped(query.state), terms, team, task_of(q, query.depth, PASS), NO_NODE));
}
