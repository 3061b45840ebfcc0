// Gathers what the host reads of the tree: the root, its moves and the principal line.

#include "search/single/line.wgsl"

struct Summary {
  line: array<u32, MAX_DEPTH>,
  header: SummaryHeader,
  // The root, and then its moves.
  nodes: array<NodeRecord>,
}

var<storage, read_write> summary: Summary;

fn record_of(node: u32, player: u32) -> NodeRecord {
  let flags = node_get(node, FLAGS);
  let bounds = bounds_for(node, flags, player);
  return NodeRecord(
    node_action(node),
    node_get(node, VISITS),
    mean_for(node, flags, player),
    prior_in(node_get(node, SIBLING)),
    bounds.x,
    bounds.y,
    u32(is_proven(flags)),
    select(popularity(node), 0u, is_settled(flags)),
  );
}

@compute @workgroup_size(1)
fn main() {
  let root = control.root;
  let flags = node_get(root, FLAGS);
  summary.nodes[0] = record_of(root, turn_of(flags));
  var moves = 0u;
  for (var child = node_link(root, CHILD); child != NO_NODE; child = node_link(child, SIBLING)) {
    moves++;
    summary.nodes[moves] = record_of(child, turn_of(flags));
  }
  var line = Line(root, 0u, 0u);
  while follow_line(&line) {
    summary.line[line.plies - 1u] = node_action(line.node);
  }
  summary.header = SummaryHeader(moves, line.plies, u32(is_chance(flags)));
}
