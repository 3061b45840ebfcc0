// The kernels that exchange data with the host: they copy out the roots' reports, and take in new
// games, positions and actions.

#include "search/batch/roots.wgsl"
#include "search/batch/positions.wgsl"
#include "events.wgsl"

struct Orders {
  failures_reported: u32,
  // In self-play, how many game numbers the roots have taken. After `command`, 1 + the index of a
  // root whose action is illegal, or 0.
  taken: atomic<u32>,
  supplied: u32,
  // In self-play, a ring of the numbers of the games to come. For `restart` and `command`, a game
  // number or an action for each root.
  entries: array<u32>,
}

var<storage, read_write> orders: Orders;
var<storage, read_write> reports: array<Report>;

fn start_game(root: u32, game: u32, wanted: bool) {
  roots[root].turn = 0u;
  roots[root].seed = random_seed(random_seed(forest.seed) + game);
  roots[root].decisions = 0u;
  roots[root].rounds = 0u;
  roots[root].action = NO_ACTION;
  roots[root].report = Report();
  roots[root].report.game = game;
  roots[root].report.status = select(STATUS_IDLE, STATUS_NEW, wanted);
}

@compute @workgroup_size(LANES)
fn report(@builtin(global_invocation_id) id: vec3u) {
  if id.x >= forest.roots { return; }
  let each = roots[id.x].report;
  reports[id.x] = each;
  if each.simulations > 0u {
    event_tally(TALLY_MOVES, 1u);
    event_tally(TALLY_KEPT, each.kept);
  }
  if id.x == 0u {
    var failures = 0u;
    for (var shard = 0u; shard < COUNTER_SHARDS; shard++) {
      failures += atomicLoad(&counters.shards[shard * SHARD_WORDS + COUNT_ALLOCATION_FAILURES]);
    }
    event_tally(TALLY_PRESSURE, failures - orders.failures_reported);
    orders.failures_reported = failures;
  }
}

// Starts the next numbered game at each root that is idle or whose game is over.
@compute @workgroup_size(LANES)
fn deal(@builtin(global_invocation_id) id: vec3u) {
  if id.x >= forest.roots { return; }
  let status = roots[id.x].report.status;
  if status == STATUS_OVER { event_tally(TALLY_FINISHED, 1u); }
  if (status != STATUS_OVER) & (status != STATUS_IDLE) { return; }
  var ticket = atomicLoad(&orders.taken);
  if ticket < orders.supplied { ticket = atomicAdd(&orders.taken, 1u); }
  start_game(id.x, orders.entries[ticket % arrayLength(&orders.entries)], ticket < orders.supplied);
  states[1u + id.x] = states[0];
}

// Starts the first `supplied` roots from the positions that the host has written, and leaves the
// rest idle.
@compute @workgroup_size(LANES)
fn restart(@builtin(global_invocation_id) id: vec3u) {
  if id.x >= forest.roots { return; }
  start_game(id.x, orders.entries[id.x], id.x < orders.supplied);
  if id.x >= orders.supplied { states[1u + id.x] = states[0]; }
}

@compute @workgroup_size(LANES)
fn command(@builtin(global_invocation_id) id: vec3u) {
  if id.x >= orders.supplied { return; }
  let action = orders.entries[id.x];
  let legal = legal_actions(states[1u + id.x]);
  var allowed = (action == NO_ACTION) & (count_actions(legal) == 0u);
  for (var block = 0u; block < BLOCKS; block++) { // unrollable
    let word = dot(legal.blocks[block], vec4u(vec4u(0u, 1u, 2u, 3u) + 4u * block == vec4u(action / 32u)));
    allowed |= ((word >> (action % 32u)) & 1u) != 0u;
  }
  roots[id.x].action = action;
  if !allowed { atomicMax(&orders.taken, id.x + 1u); }
  report_faults(STAGE_PLAY, action);
}
