// What one workgroup owns: its nodes, its lists of tasks, and their counters. No other workgroup
// reads any of it, except through atomics, so barriers are all the ordering that it needs.
//
// The solver's loops end with a test, because llvmpipe would run the whole body once more to reach
// one at the top. Those that hand on what they have read test at the top as well: on OpenGL,
// Mesa 22's llvmpipe loses such a value for a lane that leaves early by a loop's only exit.
#include "squares.wgsl"
#include "solver_layout"

// What outlasts a dispatch. Zeros are a team with nothing to do.
struct Team {
  counts: array<u32, COUNTS>,
  // The rest is written by other teams: see loans.wgsl.
  wish: atomic<u32>,
  loan: array<atomic<u32>, LOAN_WORDS>,
  replies_sent: atomic<u32>,
  replies: array<atomic<u32>, REPLIES>,
}

var<storage, read_write> status: Status;
var<storage, read_write> teams: array<Team>;
var<storage, read_write> lists: array<u32>;

// The entries of `counts`.
const DISPATCHES = 0u;
const FREE_NODES = 1u;
const TASKS_BOTTOM = 2u;
const TASKS_TOP = 3u;
const LEAVES_MADE = 4u;
// Those that were made before this round, and may be taken in it.
const LEAVES_READY = 5u;
const LEAVES_TAKEN = 6u;
const WALKING = 7u;
const QUERIES_BEGUN = 8u;
const LOANS_TAKEN = 9u;
const WISHES_MADE = 10u;
const LOANS_MADE = 11u;
const REPLIES_READ = 12u;
const EXPANSIONS = 13u;

var<workgroup> counts: array<atomic<u32>, COUNTS>;
// No fewer than the loop turns that any invocation has taken in this dispatch.
var<workgroup> loop_turns: atomic<u32>;

var<private> team: u32;
// Numbers the dispatch, alike in all teams.
var<private> epoch: u32;

// Enough nodes for the longest game, with a pass before every move.
const RESERVE = 128u;
// A round is charged this much for each loop in it. Longer loops pay the rest themselves.
const USUAL_TURNS = 16u;

fn count(entry: u32) -> u32 {
  return atomicLoad(&counts[entry]);
}

fn count_up(entry: u32, by: u32) -> u32 {
  return atomicAdd(&counts[entry], by);
}

fn count_down(entry: u32, by: u32) -> u32 {
  return atomicSub(&counts[entry], by) - by;
}

fn charge_loop(turns: u32) {
  if turns > USUAL_TURNS {
    atomicAdd(&loop_turns, turns - USUAL_TURNS);
  }
}

// Places in `lists`. Tasks are a stack, so the search goes depth first and needs little memory, and
// it wraps round because loans are taken from its bottom. Leaves are a queue.
fn free_node_at(index: u32) -> u32 {
  return team * (TEAM_NODES + TEAM_TASKS + TEAM_LEAVES + TEAM_KEYS) + index;
}

fn task_at(index: u32) -> u32 {
  return free_node_at(TEAM_NODES + index % TEAM_TASKS);
}

fn leaf_at(index: u32) -> u32 {
  return free_node_at(TEAM_NODES + TEAM_TASKS + index % TEAM_LEAVES);
}

// The moves that a round evaluates, and then their keys. In workgroup memory wgpu would clear them
// at every dispatch, which also makes the kernel very slow to compile on OpenGL.
fn key_at(index: u32) -> u32 {
  return free_node_at(TEAM_NODES + TEAM_TASKS + TEAM_LEAVES + index);
}

fn waiting_tasks() -> u32 {
  return count(TASKS_TOP) - count(TASKS_BOTTOM);
}

fn load_team(lane: u32) {
  let dispatches = teams[team].counts[DISPATCHES];
  epoch = status.control.first_epoch + dispatches;
  let fresh_nodes = select(0u, TEAM_NODES, dispatches == 0u);
  for (var node = lane; node < fresh_nodes; node += LANES) {
    lists[free_node_at(node)] = node;
  }
  for (var entry = lane; entry < COUNTS; entry += LANES) {
    let added = select(0u, fresh_nodes, entry == FREE_NODES) + u32(entry == DISPATCHES);
    atomicStore(&counts[entry], teams[team].counts[entry] + added);
  }
  atomicMax(&loop_turns, fresh_nodes / LANES);
}

fn save_team(lane: u32) {
  for (var entry = lane; entry < COUNTS; entry += LANES) {
    teams[team].counts[entry] = count(entry);
  }
}
