// The solver's main kernel. Each workgroup is a team that works in rounds of two kinds: branching
// expands nodes (branch.wgsl), and walking solves the last few squares (leaves.wgsl). Every few
// rounds there is an exchange, in which lane 0 advances the queries and trades work with other
// teams.
#include "branch.wgsl"
#include "leaves.wgsl"
#include "loans.wgsl"
#include "queries.wgsl"

// The most rounds of each kind between two exchanges.
const ROUNDS_IN_A_ROW = 4u;
// Branching pauses while every lane has a walk and this many more leaf tasks are queued.
const BACKLOG = (LANES + 1u) / 2u;

// llvmpipe silently ends an invocation's loops after a fixed number of iterations, so the kernel
// counts them and leaves in time. These are the iterations charged for each kind of round and for
// an exchange, and the margin kept for one more pass of the main loop.
const BRANCH_TURNS = 9u * (USUAL_TURNS + 1u);
const WALK_ROUND_TURNS = 5u * (USUAL_TURNS + 1u) + WALK_TURNS;
const EXCHANGE_TURNS = 2u * (USUAL_TURNS + 1u);
const SPARE_TURNS = 6000u;

// `plan` tells all lanes what to do next: it is a number of tasks to expand, or one of these codes.
// If a workgroup does not fill llvmpipe's SIMD vector, the spare lanes read zeros and loop with the
// rest, so zero must end every loop.
const LEAVE = 0u;
const WALK = BATCH + 1u;
const IDLE = BATCH + 2u;
var<workgroup> plan: u32;

// Only lane 0 uses these: the rounds so far, and whether this team is counted in `busy_teams`.
var<private> rounds: u32;
var<private> busy: bool;
// Whether this team ignores the others: polling is off, or another team had ended the dispatch
// before this one began, which shows that the adapter runs them one after another.
var<private> alone: bool;

fn next_round() -> u32 {
  let made = count(LEAVES_MADE);
  atomicStore(&counts[LEAVES_READY], made);
  let backlog = made - count(LEAVES_TAKEN);
  let walks = backlog + count(WALKING);
  // When free nodes are down to the reserve, one task is expanded at a time. That is plain
  // depth-first search, for which the reserve is always enough.
  let affordable = max(max(count(FREE_NODES), RESERVE) - RESERVE, u32(walks == 0u));
  let batch = select(min(min(waiting_tasks(), BATCH), affordable), 0u, walks >= LANES + BACKLOG);
  return select(batch, select(IDLE, WALK, walks > 0u), batch == 0u);
}

fn agree_on_round(lane: u32, turns_taken: u32) -> u32 {
  storageBarrier();
  workgroupBarrier();
  if lane == 0u {
    rounds++;
    atomicAdd(&loop_turns, turns_taken);
    plan = next_round();
  }
  return workgroupUniformLoad(&plan);
}

fn set_busy(now: bool) {
  if now != busy {
    atomicAdd(&status.control.busy_teams, u32(now) - u32(busy));
  }
  busy = now;
}

// Starts a new query or handles one reply, and accepts a loan if one has arrived. Returns whether
// there was a query or a reply.
fn read_mail() -> bool {
  // A query and a loan each start a new subtree, and the reserve has room for only one.
  if count(FREE_NODES) < RESERVE {
    return false;
  }
  var reply: u32;
  let new_query = count(QUERIES_BEGUN) * TEAMS + team;
  if new_query < status.control.queries {
    count_up(QUERIES_BEGUN, 1u);
    reply = task_of(new_query, 0u, 0u) | QUERY_REPLY;
  } else {
    reply = take_reply();
  }
  if (reply & QUERY_REPLY) != 0u {
    advance(node_of(reply), verdict_in(reply));
  } else if reply != 0u {
    // The reply is pushed as a task, and the next branching round reports its verdict.
    lists[task_at(count_up(TASKS_TOP, 1u))] = reply;
  }
  borrow();
  return reply != 0u;
}

fn exchange() -> u32 {
  let taken = atomicLoad(&loop_turns) + SPARE_TURNS;
  let outrun = !alone & (atomicLoad(&status.control.ended) == epoch);
  if (rounds >= TURNS * ROUNDS_IN_A_ROW) | (taken >= LOOP_TURNS) | outrun {
    // A dispatch lasts as long as its slowest team, so the first busy team to use up its budget
    // ends it for all.
    if busy {
      atomicStore(&status.control.ended, epoch);
    }
    return LEAVE;
  }
  wish_if_low();
  var polls = 0u;
  if POLLS > 0u && !alone && next_round() == IDLE {
    set_busy(false);
    polls = poll(min(POLLS, LOOP_TURNS - taken));
  }
  atomicAdd(&loop_turns, polls + EXCHANGE_TURNS);
  let read = read_mail();
  lend();
  let next = next_round();
  set_busy(next != IDLE);
  return select(next, LEAVE, (next == IDLE) & !read);
}

@compute @workgroup_size(LANES)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
  team = group.x;
  load_team(lane);
  walk = walks[team * LANES + lane];
  alone = (POLLS == 0u) | (atomicLoad(&status.control.ended) == epoch);
  for (var turn = 0u;; turn++) {
    look_for_wishes(lane, epoch + turn);
    storageBarrier();
    workgroupBarrier();
    if lane == 0u {
      plan = exchange();
    }
    storageBarrier();
    var next = workgroupUniformLoad(&plan);
    if next == LEAVE {
      break;
    }
    var in_a_row = 0u;
    if (next != IDLE) & (next != WALK) {
      loop {
        branch(lane, next);
        next = agree_on_round(lane, BRANCH_TURNS);
        in_a_row++;
        if (next == IDLE) | (next == WALK) | (in_a_row == ROUNDS_IN_A_ROW) {
          break;
        }
      }
    }
    in_a_row = 0u;
    if next == WALK {
      loop {
        walk_on(in_a_row == 0u);
        next = agree_on_round(lane, WALK_ROUND_TURNS);
        in_a_row++;
        if (next != WALK) | (in_a_row == ROUNDS_IN_A_ROW) {
          break;
        }
      }
    }
  }
  if lane == 0u {
    set_busy(false);
    atomicAdd(&status.control.expansions, atomicExchange(&counts[EXPANSIONS], 0u));
  }
  workgroupBarrier();
  save_team(lane);
  walks[team * LANES + lane] = walk;
}
