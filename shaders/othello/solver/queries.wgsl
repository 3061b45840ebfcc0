// The MTD driver. A query is a position that the host asked about, and this file chooses its next
// null-window search: first iterative deepening of selective searches, then the proof of the score,
// and last one search for each move of the principal variation.
#include "proof_tree.wgsl"

const FIRST_DEPTH = 4u * PLY;
const DEPTH_STEP = 4u * PLY;

// The threshold moves away from the first guess in growing strides until the score is bracketed,
// and then bisects the remaining interval.
fn next_threshold(query: Query) -> i32 {
  let aimed = (query.lower <= query.aim) & (query.aim < query.upper);
  return select((query.lower + query.upper) >> 1u, query.aim, aimed);
}

// Starts the next depth with the widest bounds. The lower bound starts below any real score, so
// that some move fails high, and is recorded as best, even in a loss by 64.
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
  // Final scores are even, so a proof moves its bounds in steps of two.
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
  // The proxy's verdict is from the opponent's side (see `advance`), so it fails low exactly when
  // the query's position is above the threshold.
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
    // To extend the principal variation, search for a move that achieves the proven score for the
    // side now to move.
    query.threshold = select(query.lower, -query.lower, (query.line_length & 1u) == 1u) - 1;
    let done = (query.line_length >= query.line_wanted) | all(game_moves(query.state) == vec4u());
    query.stage = select(TRACING, DONE, done);
  } else {
    query.threshold = next_threshold(query);
  }
  return query;
}

// Applies a verdict to query `q` and starts its next search. The proxy holds the position with the
// sides swapped and its only task is to pass, so the root is expanded like any other node.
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
