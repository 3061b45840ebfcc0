// The principal variation: the move that would be played at each node.

#include "search/single/results.wgsl"

// A cursor on the line. `turns` counts loop iterations, so that the walk can stop before the
// adapter's limit.
struct Line {
  node: u32,
  plies: u32,
  turns: u32,
}

// A sort key for the moves that are still being searched: the visit count, and then the prior. It
// is never zero.
fn popularity(node: u32) -> u32 {
  return 1u + (node_get(node, VISITS) << 6u) + (node_get(node, SIBLING) >> 26u);
}

// Takes the most visited move, unless a proven one is worth more. Visits cannot decide between the
// two, since a move gets none once it is proven. Returns false at the end of the line.
fn follow_line(line: ptr<function, Line>) -> bool {
  let parent = node_get((*line).node, FLAGS);
  let player = turn_of(parent);
  // The best unproven child and the best proven one, each as a node and its `popularity`.
  var favourite = vec2u();
  var proven = vec2u();
  var proven_best = vec4u();
  var child = node_link((*line).node, CHILD);
  for (; child != NO_NODE; child = node_link(child, SIBLING)) {
    let flags = node_get(child, FLAGS);
    let entry = vec2u(child, popularity(child));
    if is_proven(flags) & !is_chance(parent) {
      let results = proven_results(child, flags);
      let tied = all(results == proven_best) & (entry.y > proven.y);
      if (proven.x == NO_NODE) | tied | prefers(player, results, proven_best) {
        proven = entry;
        proven_best = results;
      }
    } else if ((flags & OUTDONE) == 0u) & (entry.y > favourite.y) {
      favourite = entry;
    }
    (*line).turns++;
  }
  var next = select(favourite.x, proven.x, favourite.x == NO_NODE);
  if (favourite.x != NO_NODE) & (proven.x != NO_NODE) {
    let flags = node_get(favourite.x, FLAGS);
    let sure = share_of(proven_best, player);
    let better = f32(sure) / f32(CERTAIN) > mean_for(favourite.x, flags, player);
    next = select(next, proven.x, better | (sure >= bounds_for(favourite.x, flags, player).y));
  }
  if (next == NO_NODE) | ((*line).plies == MAX_DEPTH) | ((*line).turns > LOOP_TURNS / 2u) {
    return false;
  }
  (*line).node = next;
  (*line).plies++;
  return true;
}
