// Work stealing between teams (workgroups), within a dispatch and without blocking. A team that is
// short of tasks posts a request, its `wish`. A team with tasks to spare claims the request and
// sends one task with its position: a loan. The borrower searches it below a proxy node, which
// sends the verdict back as a reply.
//
// Every word of a message is read and written by a read-modify-write atomic. On some back ends naga
// makes `atomicLoad` and `atomicStore` plain accesses, without marking the buffer coherent (wgpu,
// number 9221), so another workgroup might not see them before the dispatch ends.
#include "proof_tree.wgsl"

// A shallower task is not lent, because searching it takes less time than sending it.
const LEAST_LOAN_DEPTH = 5u * PLY;
const WISH_BELOW = BATCH;
const LEND_ABOVE = BATCH / 2u;
// A request for work has this bit set. Its lowest bit is the seal that the loan must carry.
const WISHING = 2u;
// The oldest tasks have the largest subtrees, so a lender looks among this many at the bottom of
// its stack, and lends the first that is deep enough.
const LOAN_CANDIDATES = 8u;
// A team stops polling after this many polls in a row that find no busy team: the others have
// either not started or already left the dispatch.
const QUIET_POLLS = POLLS / 2u;

// The offset from this team to one that was seen requesting work, or zero if there is none.
var<workgroup> wisher: atomic<u32>;

fn look_for_wishes(lane: u32, turn: u32) {
  let distance = 1u + (turn * LANES + lane) % max(TEAMS - 1u, 1u);
  if lane + 1u < TEAMS && atomicOr(&teams[(team + distance) % TEAMS].wish, 0u) != 0u {
    atomicMax(&wisher, distance);
  }
}

// Brings the task to lend to the bottom of the stack, and says whether there is one.
fn choose_loan() -> bool {
  let bottom = count(TASKS_BOTTOM);
  let candidates = min(waiting_tasks() - LEND_ABOVE, LOAN_CANDIDATES);
  var index = 0u;
  var task: u32;
  var fit: bool;
  loop {
    task = lists[task_at(bottom + index)];
    let borrowed = (nodes[place_of(node_of(task))].terms & PROXY) != 0u;
    fit = (depth_of(task) >= LEAST_LOAN_DEPTH) & !borrowed;
    index++;
    if fit | (index >= candidates) {
      break;
    }
  }
  if fit {
    lists[task_at(bottom + index - 1u)] = lists[task_at(bottom)];
    lists[task_at(bottom)] = task;
  }
  return fit;
}

fn lend() {
  let distance = atomicExchange(&wisher, 0u);
  // The ring of replies must keep a slot for every open loan and every query. A team that is down
  // to its reserve of nodes must stay strictly depth-first, so it lends nothing.
  let room = (count(LOANS_MADE) + QUERIES < REPLIES) & (count(FREE_NODES) > RESERVE);
  if distance == 0u || !room || waiting_tasks() <= LEND_ABOVE || !choose_loan() {
    return;
  }
  let borrower = (team + distance) % TEAMS;
  let wish = atomicExchange(&teams[borrower].wish, 0u);
  if wish == 0u {
    return;
  }
  let task = lists[task_at(count_up(TASKS_BOTTOM, 1u))];
  let place = place_of(node_of(task));
  let terms = nodes[place].terms;
  let seal = wish & 1u;
  let words = sealed(state_at(place), (terms & 0xffu) | (team << 8u), seal);
  count_up(LOANS_MADE, 1u);
  atomicExchange(&teams[borrower].loan[0], words.board.x);
  atomicExchange(&teams[borrower].loan[1], words.board.y);
  atomicExchange(&teams[borrower].loan[2], words.board.z);
  atomicExchange(&teams[borrower].loan[3], words.board.w);
  atomicExchange(&teams[borrower].loan[4], words.rest);
  atomicExchange(&teams[borrower].loan[5], (place << 1u) | seal);
  atomicExchange(&teams[borrower].loan[6], (task << 1u) | seal);
}

fn next_seal() -> u32 {
  return ~count(LOANS_TAKEN) & 1u;
}

fn loan_word(index: u32) -> u32 {
  return atomicOr(&teams[team].loan[index], 0u);
}

fn borrow() {
  let seal = next_seal();
  let task = loan_word(6u);
  if (task & 1u) == seal {
    let board = vec4u(loan_word(0u), loan_word(1u), loan_word(2u), loan_word(3u));
    let words = Sealed(board, loan_word(4u));
    let fork = loan_word(5u);
    if is_whole(words, seal) & ((fork & 1u) == seal) {
      let note = words.rest >> NOTE_SHIFT;
      open_proxy(Proxy(unsealed(words), note & 0xffu, note >> 8u, task >> 1u, fork >> 1u));
      count_up(LOANS_TAKEN, 1u);
      atomicAdd(&status.control.loans, 1u);
    }
  }
}

fn wish_if_low() {
  let low = waiting_tasks() < WISH_BELOW && count(FREE_NODES) > RESERVE;
  if low && count(WISHES_MADE) == count(LOANS_TAKEN) {
    atomicExchange(&teams[team].wish, WISHING | next_seal());
    count_up(WISHES_MADE, 1u);
  }
}

// Removes and returns the next reply in this team's ring, or zero if none has arrived.
fn take_reply() -> u32 {
  let reply = atomicExchange(&teams[team].replies[count(REPLIES_READ) % REPLIES], 0u);
  count_up(REPLIES_READ, u32(reply != 0u));
  count_down(LOANS_MADE, u32((reply != 0u) & ((reply & QUERY_REPLY) == 0u)));
  return reply;
}

// Polls for a loan or a reply while another team is busy, up to `most` times, and returns the
// number of polls. Plain atomic loads are enough here, and cheaper: a stale value only changes when
// the polling ends.
fn poll(most: u32) -> u32 {
  let seal = next_seal();
  let next_reply = count(REPLIES_READ) % REPLIES;
  var polls = 0u;
  var quiet = 0u;
  loop {
    let lent = (atomicLoad(&teams[team].loan[6]) & 1u) == seal;
    let mail = lent | (atomicLoad(&teams[team].replies[next_reply]) != 0u);
    quiet = select(0u, quiet + 1u, atomicLoad(&status.control.busy_teams) == 0u);
    let over = (atomicLoad(&status.control.ended) == epoch) | (quiet > QUIET_POLLS);
    polls++;
    if mail | over | (polls >= most) {
      break;
    }
  }
  return polls;
}
