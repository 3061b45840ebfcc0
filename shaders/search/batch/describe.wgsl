// Tells the host each root's position, and what its tree says of each move.

#include "search/batch/positions.wgsl"
#include "search/batch/roots.wgsl"
#include "search/batch/survey.wgsl"

// `visits` is NO_ACTION for an illegal action, and has the PROVEN flag set for a proven move.
struct MoveRecord { visits: u32, value: f32, prior: f32 }

struct Description {
  header: DescriptionHeader,
  moves: array<MoveRecord, DESCRIBED_ACTIONS>,
}

// The first root of this dispatch.
var<uniform> first_described: u32;
var<storage, read_write> descriptions: array<Description>;

fn describe_move(row: u32, action: u32, record: MoveRecord) {
  descriptions[row].moves[min(action, DESCRIBED_ACTIONS - 1u)] = record;
}

@compute @workgroup_size(LANES)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let row = id.x;
  if row >= arrayLength(&descriptions) { return; }
  let root = first_described + row;
  let node = roots[root].node;
  let report = roots[root].report;
  let state = states[1u + root];
  let has_priors = report.status == STATUS_DECIDING && first_child_of(node) != NO_NODE;
  for (var action = 0u; action < DESCRIBED_ACTIONS; action++) { describe_move(row, action, MoveRecord(NO_ACTION, 0.0, 0.0)); }

  var survey: Survey;
  if has_priors { survey = survey_of(node, node_get(node, CHILD)); }
  var left = legal_actions(state);
  var place = first_place(survey.first_block);
  for (var moves = count_actions(left); moves > 0u; moves--) {
    let action = take_lowest(&left);
    var prior = select(0.0, prior_at(place), has_priors);
    if report.status == STATUS_CHANCE { prior = checked_probability(state, action); }
    require_that(action < DESCRIBED_ACTIONS, MISTAKE_ACTION, action, 0u);
    describe_move(row, action, MoveRecord(0u, 0.5 + 0.5 * survey.value, prior));
    place = place_after(place);
  }
  for (var at = first_tried(node); has_priors && is_tried(at); at = cursor_at(at.next)) {
    let each = move_at(at);
    let record = MoveRecord(u32(each.visits) | (at.next & PROVEN), 0.5 + 0.5 * completed(survey, each), node_float(at.node, PRIOR));
    describe_move(row, node_action(at.node), record);
  }
  descriptions[row].header = DescriptionHeader(
    report.status,
    roots[root].turn,
    node_link(node, VISITS) | (node_get(node, FLAGS) & PROVEN),
    0.5 + 0.5 * node_float(node, ESTIMATE),
    report.result_0,
    report.result_1,
    report.result_2,
    report.result_3,
  );
  report_faults(STAGE_PLAY, row);
}
