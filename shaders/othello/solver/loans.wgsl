// Teams share work within a dispatch, and never wait for one another. A team that runs low makes a
// wish. One that has tasks to spare takes the wish, and sends a task with its position. The
// borrower searches it below a proxy, whose report comes back as a reply.
//
// Every word of a message is read and written by an atomic that does both. naga makes `atomicLoad`
// and `atomicStore` plain accesses on some back ends, without marking the buffer coherent (wgpu,
// number 9221), so another workgroup might not see them before the dispatch ends.
#include "proof_tree.wgsl"

// A smaller task would be done before it had arrived.
const LEAST_LOAN_DEPTH = 5u * PLY;
const WISH_BELOW = BATCH;
const LEND_ABOVE = BATCH / 2u;
// A wish has this bit, and the seal that the loan must carry.
const WISHING = 2u;
// The oldest tasks are the largest, and a loan is the first of these that is large enough.
const LOAN_CANDIDATES = 8u;
// A team stops polling once no team has had work for this long: the others have not started or
// have left.
const QUIET_POLLS = POLLS / 2u;

// How many teams on from this one a wish was last seen, or zero.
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
  // Every loan, and every query, has a place among the replies. Within the reserve the search must
  // stay depth first.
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

// The next reply, or zero.
fn take_reply() -> u32 {
  let reply = atomicExchange(&teams[team].replies[count(REPLIES_READ) % REPLIES], 0u);
  count_up(REPLIES_READ, u32(reply != 0u));
  count_down(LOANS_MADE, u32((reply != 0u) & ((reply & QUERY_REPLY) == 0u)));
  return reply;
}

// Looks for a loan or a reply for as long as another team is at work, up to `most` times. Returns
// how often it looked. Loads are cheaper here, and one that is stale only changes when this ends.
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
