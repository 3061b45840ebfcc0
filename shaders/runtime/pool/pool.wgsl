// The kernel side of the node pool: fixed-size nodes, numbered from 1.
//
// A free list that pops by decrementing its top, and adds back on underflow, loses and duplicates
// entries when pops race with pushes. Here a list's `count` stays fixed between two runs of
// pool_settle.wgsl, and pops and pushes each have an atomic counter that only grows. Pops take
// entries below `count` and pushes fill entries above it. So no entry is both read and written, and
// a freed node is reused only after the pool has next been settled.

#include "PoolHeader"
#include "PoolSource"
#include "pool constants"

struct Pool {
  header: PoolHeader,
  // The overflow list, the workgroups' lists, and last the bump counter.
  sources: array<PoolSource, POOL_MAX_SOURCES>,
  entries: array<u32>,
}

var<storage, read_write> pool: Pool;
var<storage, read_write> pool_nodes: array<atomic<u32>>;

const NO_NODE = 0u;
const POOL_OVERFLOW = 0u;

// Where a word of a node is in `pool_nodes`. The top two bits of word 0 belong to the pool.
fn pool_word(node: u32, word: u32) -> u32 {
  return node * POOL_NODE_WORDS + word;
}

fn pool_is_live(first_word: u32) -> bool {
  return (first_word & (POOL_LIVE | POOL_DELETED)) == POOL_LIVE;
}

fn pool_bump() -> u32 {
  return pool.header.lists + 1u;
}

fn pool_entry(source: u32, position: u32) -> u32 {
  let capacity = pool.header.list_capacity;
  return select(source - 1u, pool.header.lists, source == POOL_OVERFLOW) * capacity + position;
}

// Nodes that one caller has taken from one source, with a single addition.
struct PoolRun {
  length: u32,
  // The first node itself if they have never been used, and otherwise its place in `entries`.
  first: u32,
  fresh: bool,
}

// Takes up to `wanted` nodes from one source. The counter is loaded before it is added to, so it
// overshoots an empty source only by what the lanes in flight ask for, and cannot wrap round.
fn pool_take_from(source: u32, wanted: u32) -> PoolRun {
  let count = pool.sources[source].count;
  var ticket = atomicLoad(&pool.sources[source].taken);
  if ticket < count {
    ticket = atomicAdd(&pool.sources[source].taken, wanted);
  }
  let left = count - min(ticket, count);
  let length = min(left, wanted);
  let fresh = source == pool_bump();
  let first = select(pool_entry(source, left - length), pool.header.capacity - left + 1u, fresh);
  return PoolRun(length, first, fresh);
}

// Takes from 1 to `wanted` nodes, or none once every source is empty. `home` is any number that picks
// the caller's list, usually its workgroup's. The caller writes every word, POOL_LIVE included.
fn pool_take(home: u32, wanted: u32) -> PoolRun {
  var run = pool_take_from(1u + home % pool.header.lists, wanted);
  // If that list is empty, steal from the other sources. An empty source stays empty until the pool
  // is settled, so all callers share one cursor that skips those.
  var source = atomicLoad(&pool.header.first_stocked);
  while run.length == 0u && source <= pool_bump() {
    run = pool_take_from(source, wanted);
    if run.length == 0u {
      source = max(source + 1u, atomicMax(&pool.header.first_stocked, source + 1u));
    }
  }
  return run;
}

fn pool_node(run: PoolRun, index: u32) -> u32 {
  let at = run.first + index;
  return select(pool.entries[select(at, 0u, run.fresh)], at, run.fresh);
}

// Returns a zeroed node, or NO_NODE once every source is empty.
fn pool_allocate(home: u32) -> u32 {
  let run = pool_take(home, 1u);
  if run.length == 0u {
    return NO_NODE;
  }
  let node = pool_node(run, 0u);
  let was = atomicExchange(&pool_nodes[pool_word(node, 0u)], POOL_LIVE);
  let dirty_words = select(0u, POOL_NODE_WORDS, (was & POOL_DELETED) != 0u);
  for (var word = 1u; word < dirty_words; word++) {
    atomicStore(&pool_nodes[pool_word(node, word)], 0u);
  }
  return node;
}

// For all-or-nothing allocation. If every caller reserves first, no allocation that follows fails.
fn pool_reserve(count: u32) -> bool {
  let available = pool.header.available;
  if atomicLoad(&pool.header.reserved) + count > available {
    return false;
  }
  return atomicAdd(&pool.header.reserved, count) + count <= available;
}

// Marks a live node as deleted and returns true; the caller must then put it on a free list with
// `pool_make_room` and `pool_put`. Any other node is counted as a double free. A deleted node's
// contents stay readable until it is reused.
fn pool_delete(node: u32) -> bool {
  let in_range = node - 1u < pool.header.capacity;
  if in_range && pool_is_live(atomicOr(&pool_nodes[pool_word(node, 0u)], POOL_DELETED)) {
    return true;
  }
  atomicAdd(&pool.header.freed_twice, 1u);
  return false;
}

// Places in `entries` for deleted nodes: `listed` in the caller's list, and the rest in the overflow.
struct PoolRoom {
  listed: u32,
  in_list: u32,
  in_overflow: u32,
}

fn pool_push(source: u32, count: u32) -> u32 {
  return pool.sources[source].count + atomicAdd(&pool.sources[source].pushed, count);
}

fn pool_make_room(home: u32, count: u32) -> PoolRoom {
  let source = 1u + home % pool.header.lists;
  let capacity = pool.header.list_capacity;
  let position = min(pool_push(source, count), capacity);
  var room = PoolRoom(min(count, capacity - position), pool_entry(source, position), 0u);
  if room.listed < count {
    room.in_overflow = pool_entry(POOL_OVERFLOW, pool_push(POOL_OVERFLOW, count - room.listed));
  }
  return room;
}

fn pool_put(room: PoolRoom, index: u32, node: u32) {
  let first = select(room.in_overflow - room.listed, room.in_list, index < room.listed);
  pool.entries[first + index] = node;
}

// Frees a live node and returns true. For any other node it counts a double free and returns false.
fn pool_free(home: u32, node: u32) -> bool {
  let deleted = pool_delete(node);
  if deleted {
    pool_put(pool_make_room(home, 1u), 0u, node);
  }
  return deleted;
}
