// The part of the game tree that is still being searched.
//
// Every search has a null window: it tests whether the score is above a threshold t, in discs, and
// so tests each child against −t − 1. A task is a node, one of its moves and a depth. A finished
// task reports its verdict to that node. The node is settled when its open tasks have all reported,
// unless they all failed low and it has moves left to try.
#include "known.wgsl"
#include "hints.wgsl"

struct Node {
  board: vec4u,
  // Up to eight of the best moves that have no task yet, best first. Each takes 16 bits, in the
  // format of a task's low half.
  ranked: vec4u,
  // All the moves that have no task yet.
  untried: vec2u,
  hash: u32,
  // The threshold, the depth and flags, packed as the constants below describe.
  terms: u32,
  // The task that made this node.
  origin: u32,
  // For a proxy, the team that waits for its report.
  lender: u32,
  // The low byte counts open tasks, and the next two count SUCCEEDS and ABANDONED verdicts. It is
  // one atomic word so that the last task to report sees all the other reports.
  tally: atomic<u32>,
  // The nearest split point: the index in `nodes` of the closest ancestor whose moves are searched
  // in parallel. It may belong to another team.
  fork: atomic<u32>,
}

var<storage, read_write> nodes: array<Node>;

// `terms` has 128 + the threshold in its low byte, and then the node's depth.
const DEPTH_SHIFT = 8u;
// This field counts the moves that are still to be searched one at a time.
const SINGLES_SHIFT = 17u;
const SINGLES_MASK = 7u << SINGLES_SHIFT;
const FORKED = 1u << 20u;
const ALL_SPAWNED = 1u << 21u;
// A proxy node stands in for a query or for another team's node, and forwards the verdict of its
// only task as a reply.
const PROXY = 1u << 22u;
// This flag marks a query's proxy and the root position below it. The query's number is in the top
// bits.
const ASKED = 1u << 23u;
const QUERY_SHIFT = 24u;

// A task's verdict, as the amount that it adds to its node's tally: the move fails low
// (FALLS_SHORT) or fails high (SUCCEEDS).
const FALLS_SHORT = 0u;
const SUCCEEDS = 1u << 8u;
// The task was dropped because of a cutoff at an ancestor. This verdict proves nothing for either
// side.
const ABANDONED = 1u << 16u;

const NO_NODE = 0xffffffffu;
const SQUARE_BITS = 7u;

// A task packs, from the lowest bit, the move (7 bits), the depth left after it (9) and the node.
fn task_of(node: u32, depth: u32, square: u32) -> u32 {
  return (node << 16u) | (depth << SQUARE_BITS) | square;
}

fn node_of(task: u32) -> u32 {
  return (task >> 16u) % TEAM_NODES;
}

fn depth_of(task: u32) -> u32 {
  return (task >> SQUARE_BITS) & EXACT;
}

fn square_of(task: u32) -> u32 {
  return task & ((1u << SQUARE_BITS) - 1u);
}

// Converts a team's own node number, which counts from zero, to an index in `nodes`.
fn place_of(node: u32) -> u32 {
  return team * TEAM_NODES + node;
}

fn state_at(place: u32) -> State {
  let board = nodes[place].board;
  return State(board.xy, board.zw);
}

fn terms_of(threshold: i32, depth: u32) -> u32 {
  return u32(threshold + 128) | (depth << DEPTH_SHIFT);
}

fn threshold_in(terms: u32) -> i32 {
  return i32(terms & 0xffu) - 128;
}

fn depth_in(terms: u32) -> u32 {
  return (terms >> DEPTH_SHIFT) & EXACT;
}

fn has_succeeded(tally: u32) -> bool {
  return (tally & (0xffu * SUCCEEDS)) != 0u;
}

// Returns whether a cutoff at this node or at a split point above it has made its tasks pointless.
// Another team's nodes may be read stale, so the answer can be wrong. That is safe: a task that is
// abandoned by mistake only makes its query repeat the search.
fn is_moot(place: u32) -> bool {
  var moot = false;
  var above = place;
  var forks = 0u;
  while above != NO_NODE {
    moot = atomicLoad(&nodes[above].tally) >= SUCCEEDS;
    above = atomicLoad(&nodes[above].fork);
    forks++;
    if moot | (above == NO_NODE) | (forks == USUAL_TURNS) {
      break;
    }
  }
  return moot;
}

fn fork_over(place: u32, terms: u32) -> u32 {
  return select(atomicLoad(&nodes[place].fork), place, (terms & FORKED) != 0u);
}

fn release(node: u32) {
  lists[free_node_at(count_up(FREE_NODES, 1u))] = node;
}

// A walk is always exact and cannot prune, so a selective search hands over to walks only at this
// many empty squares, even if LEAF_EMPTIES is larger.
const SELECTIVE_LEAF_EMPTIES = 8u;

// Returns whether a node's moves go to single-lane walks. With n empty squares, a walk costs about
// as much as a selective search of n − 6 plies, so it replaces one that is at least that deep.
fn is_for_walks(empties: u32, depth: u32) -> bool {
  let near_end = (empties <= SELECTIVE_LEAF_EMPTIES + 1u) & (depth + 6u * PLY >= empties * PLY);
  return ((depth == EXACT) | near_end) & (empties <= LEAF_EMPTIES + 1u);
}

// Creates a task for a node's next move if that is to be searched alone, and otherwise for all its
// remaining moves. A node with no moves gets one task, to pass.
fn spawn(node: u32) {
  let place = place_of(node);
  let terms = nodes[place].terms;
  var ranked = nodes[place].ranked;
  var untried = nodes[place].untried;
  let singly = (terms & SINGLES_MASK) != 0u;
  let tasks = select(max(disc_count(untried), 1u), 1u, singly);
  let small = is_for_walks(empty_count(state_at(place)), depth_in(terms)) & !is_empty(untried);
  let first = count_up(select(TASKS_TOP, LEAVES_MADE, small), tasks);
  // A move outside the best eight inherits the depth of the last ranked move.
  var depth = depth_in(terms);
  var index = 0u;
  loop {
    let entry = ranked.x & 0xffffu;
    depth = select(depth_of(entry), depth, entry == 0u);
    let square = select(square_of(entry), lowest_square(untried), entry == 0u);
    ranked = (ranked >> vec4u(16u)) | (vec4u(ranked.yzw, 0u) << vec4u(16u));
    untried = without(untried, square);
    let at = select(task_at(first + tasks - 1u - index), leaf_at(first + index), small);
    lists[at] = task_of(node, depth, square);
    index++;
    if index >= tasks {
      break;
    }
  }
  charge_loop(tasks);
  nodes[place].ranked = ranked;
  nodes[place].untried = untried;
  let flags = select(0u, FORKED, tasks > 1u) | select(0u, ALL_SPAWNED, is_empty(untried));
  nodes[place].terms = (terms - select(0u, 1u << SINGLES_SHIFT, singly)) | flags;
  atomicStore(&nodes[place].tally, tasks);
}

// A reply is the lender's task with the verdict in place of its depth. It fits one word, so it
// cannot be torn.
const REPLY = 1u << 30u;
const QUERY_REPLY = 4u << SQUARE_BITS;

fn send_reply(place: u32, verdict: u32) {
  let lender = nodes[place].lender;
  let code = u32(verdict == SUCCEEDS) + 2u * u32(verdict == ABANDONED);
  let ticket = atomicAdd(&teams[lender].replies_sent, 1u);
  let reply = REPLY | nodes[place].origin | (code << SQUARE_BITS);
  atomicExchange(&teams[lender].replies[ticket % REPLIES], reply);
}

fn verdict_in(reply: u32) -> u32 {
  let code = depth_of(reply) & 3u;
  return select(select(FALLS_SHORT, SUCCEEDS, code == 1u), ABANDONED, code == 2u);
}

// Stores the proven bounds of `levels` settled nodes, from that of `task` upwards. They have been
// freed, but are not reused within this round. This loop is separate from `report`'s because
// llvmpipe runs a loop's whole body on every iteration, whichever branches are taken.
fn remember_settled(task: u32, levels: u32) {
  var place = place_of(node_of(task));
  var left = levels;
  loop {
    let tally = atomicLoad(&nodes[place].tally);
    if (tally == FALLS_SHORT) | has_succeeded(tally) {
      let threshold = threshold_in(nodes[place].terms);
      remember(state_at(place), nodes[place].hash, threshold, has_succeeded(tally));
    }
    place = place_of(node_of(nodes[place].origin));
    left--;
    if left == 0u {
      break;
    }
  }
  charge_loop(levels);
}

// Reports a task's verdict, and propagates it up through every node that it settles. Returns the
// node that must now spawn its next tasks, or NO_NODE.
fn report(first_task: u32, first_verdict: u32) -> u32 {
  var task = first_task;
  var verdict = first_verdict;
  var terms: u32;
  var tally: u32;
  var levels = 0u;
  var proofs = 0u;
  while levels < TEAM_NODES {
    let place = place_of(node_of(task));
    let hash = nodes[place].hash;
    terms = nodes[place].terms;
    tally = atomicAdd(&nodes[place].tally, verdict - 1u) + verdict - 1u;
    let real = (terms & PROXY) == 0u;
    let last = (tally & 0xffu) == 0u;
    let settled = real & last & ((tally != FALLS_SHORT) | ((terms & ALL_SPAWNED) != 0u));
    // Only the first cutoff move is recorded: it finished first, so it has the cheaper proof.
    let succeeds = real & (verdict == SUCCEEDS) & ((tally & (0xffu * SUCCEEDS)) == SUCCEEDS);
    if succeeds | (settled & (tally == FALLS_SHORT)) {
      let winner = select(NO_SUCCESS, square_of(task), succeeds);
      note(hash, threshold_in(terms), depth_in(terms), winner);
    }
    if succeeds & ((terms & ASKED) != 0u) {
      status.queries[terms >> QUERY_SHIFT].witness = square_of(task);
    }
    if settled | !real {
      release(node_of(task));
    }
    if settled {
      verdict = select(ABANDONED, SUCCEEDS, tally == FALLS_SHORT);
      verdict = select(verdict, FALLS_SHORT, has_succeeded(tally));
      task = nodes[place].origin;
      proofs += u32(depth_in(terms) == EXACT);
    }
    levels++;
    if !settled {
      break;
    }
  }
  charge_loop(levels);
  if proofs > 0u {
    remember_settled(first_task, proofs);
  }
  if (terms & PROXY) != 0u {
    send_reply(place_of(node_of(task)), verdict);
    return NO_NODE;
  }
  return select(NO_NODE, node_of(task), tally == FALLS_SHORT);
}

struct Proxy {
  state: State,
  terms: u32,
  lender: u32,
  // The lender's task. The proxy's only task copies its depth and move.
  task: u32,
  fork: u32,
}

// Creates a proxy node and its task. No other lane of the team may be using the lists meanwhile.
fn open_proxy(proxy: Proxy) {
  let node = lists[free_node_at(count_down(FREE_NODES, 1u))];
  let place = place_of(node);
  let asked = (proxy.terms & ASKED) != 0u;
  nodes[place].board = vec4u(proxy.state.own, proxy.state.foe);
  nodes[place].terms = proxy.terms | PROXY;
  nodes[place].lender = proxy.lender;
  nodes[place].origin = (proxy.task & ~task_of(0u, EXACT, 0u)) | select(0u, QUERY_REPLY, asked);
  atomicStore(&nodes[place].tally, 1u);
  atomicStore(&nodes[place].fork, proxy.fork);
  let only_task = task_of(node, depth_of(proxy.task), square_of(proxy.task));
  lists[task_at(count_up(TASKS_TOP, 1u))] = only_task;
}
