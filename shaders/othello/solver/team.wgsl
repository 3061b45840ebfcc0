// A team is one workgroup, with its own nodes, task lists and counters. Other workgroups touch them
// only through atomics, so workgroup barriers are all the synchronisation that it needs.
//
// The solver's loops have their exit test at the bottom, because llvmpipe would run the whole body
// once more to reach a test at the top. Loops whose loaded values are used afterwards test at the
// top as well: on OpenGL, Mesa 22's llvmpipe loses such a value for a lane that leaves early by a
// loop's only exit.
#include "squares.wgsl"
#include "solver_layout"

// A team's state between dispatches. All zeros is a valid, idle team.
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
// The leaf tasks that were queued before this round. Only those may be taken in it.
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
// An upper bound on the loop iterations that any invocation has run in this dispatch.
var<workgroup> loop_turns: atomic<u32>;

var<private> team: u32;
// The number of this dispatch, which is the same in all teams.
var<private> epoch: u32;

// The nodes kept back so that a depth-first search can always finish: enough for the longest game,
// with a pass before every move.
const RESERVE = 128u;
// Each loop in a round is assumed to run this many iterations. A longer one adds the excess to
// `loop_turns` through `charge_loop`.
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

// These functions give indices in `lists`. Tasks form a stack, so the search is depth-first and
// needs little memory; it is circular because loans are taken from its bottom. Leaf tasks form a
// queue.
fn free_node_at(index: u32) -> u32 {
  return team * (TEAM_NODES + TEAM_TASKS + TEAM_LEAVES + TEAM_KEYS) + index;
}

fn task_at(index: u32) -> u32 {
  return free_node_at(TEAM_NODES + index % TEAM_TASKS);
}

fn leaf_at(index: u32) -> u32 {
  return free_node_at(TEAM_NODES + TEAM_TASKS + index % TEAM_LEAVES);
}

// This list holds the moves that a round evaluates, and then their sort keys. It is not in
// workgroup memory because wgpu would clear that at every dispatch, which also makes the kernel
// very slow to compile on OpenGL.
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
