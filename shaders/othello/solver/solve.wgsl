// The solver's one kernel. Each workgroup is a team that works in rounds, of branching or of
// walking, and between every few its first lane deals with queries and with other teams.
#include "branch.wgsl"
#include "leaves.wgsl"
#include "loans.wgsl"
#include "queries.wgsl"

// The most rounds of each kind between two exchanges.
const ROUNDS_IN_A_ROW = 4u;
// Branching stops while this many leaves wait for a lane.
const BACKLOG = (LANES + 1u) / 2u;

// What a round or an exchange is charged for its loops, and the most that a whole turn can take.
const BRANCH_TURNS = 9u * (USUAL_TURNS + 1u);
const WALK_ROUND_TURNS = 5u * (USUAL_TURNS + 1u) + WALK_TURNS;
const EXCHANGE_TURNS = 2u * (USUAL_TURNS + 1u);
const SPARE_TURNS = 6000u;

// A plan is a number of tasks to branch on, or one of these. Where a workgroup does not fill
// llvmpipe's vector, the spare lanes read zeros and loop with the rest, so zero must end every
// loop.
const LEAVE = 0u;
const WALK = BATCH + 1u;
const IDLE = BATCH + 2u;
var<workgroup> plan: u32;

// The first lane's: the rounds so far, and whether it has counted the team as busy.
var<private> rounds: u32;
var<private> busy: bool;
// Whether the teams are running one after another, so that there is no use in minding the others.
var<private> alone: bool;

fn next_round() -> u32 {
  let made = count(LEAVES_MADE);
  atomicStore(&counts[LEAVES_READY], made);
  let backlog = made - count(LEAVES_TAKEN);
  let walks = backlog + count(WALKING);
  // Short of nodes, one task goes at a time. That is plain depth-first search, so the reserve
  // lasts.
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

// Returns whether there was anything to read.
fn read_mail() -> bool {
  // Both may begin a new search, and within the reserve there is room for only one.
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
    // It goes on as a task that is settled as soon as it is opened.
    lists[task_at(count_up(TASKS_TOP, 1u))] = reply;
  }
  borrow();
  return reply != 0u;
}

fn exchange() -> u32 {
  let taken = atomicLoad(&loop_turns) + SPARE_TURNS;
  let outrun = !alone & (atomicLoad(&status.control.ended) == epoch);
  if (rounds >= TURNS * ROUNDS_IN_A_ROW) | (taken >= LOOP_TURNS) | outrun {
    // The dispatch lasts as long as its slowest team, so the first to tire ends it for all.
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
