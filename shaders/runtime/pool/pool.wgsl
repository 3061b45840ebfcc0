// The kernel side of the node pool: fixed-size nodes, numbered from 1.
//
// The obvious free list (decrement the top, add back on underflow) loses and doubles indices when
// pops and pushes meet. Here a list's `count` is frozen between two settles. Pops take tickets that
// count down from it, pushes take tickets that count up from it, and no ticket is ever given back.
// So no entry is both read and written, and a freed node is reused only after the next settle.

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

// Looking before adding bounds the overshoot by the lanes in flight: the counter cannot run away.
fn pool_take(source: u32) -> u32 {
  let count = pool.sources[source].count;
  if atomicLoad(&pool.sources[source].taken) >= count {
    return NO_NODE;
  }
  let ticket = atomicAdd(&pool.sources[source].taken, 1u);
  if ticket >= count {
    return NO_NODE;
  }
  if source == pool_bump() {
    return pool.header.capacity - count + ticket + 1u;
  }
  return pool.entries[pool_entry(source, count - 1u - ticket)];
}

// Returns a zeroed node, or NO_NODE once every source is empty. `home` is any number that picks the
// caller's list, usually its workgroup's.
fn pool_allocate(home: u32) -> u32 {
  var node = pool_take(1u + home % pool.header.lists);
  // Sources only shrink between settles, so all thieves share one cursor past the empty ones.
  var source = atomicLoad(&pool.header.first_stocked);
  while node == NO_NODE && source <= pool_bump() {
    node = pool_take(source);
    if node == NO_NODE {
      source = max(source + 1u, atomicMax(&pool.header.first_stocked, source + 1u));
    }
  }
  if node != NO_NODE {
    let was = atomicExchange(&pool_nodes[pool_word(node, 0u)], POOL_LIVE);
    let dirty_words = select(0u, POOL_NODE_WORDS, (was & POOL_DELETED) != 0u);
    for (var word = 1u; word < dirty_words; word++) {
      atomicStore(&pool_nodes[pool_word(node, word)], 0u);
    }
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

// Frees a live node and returns true. Any other node is left alone and counted as freed twice.
// The node's words keep their values until it is reused.
fn pool_free(home: u32, node: u32) -> bool {
  let in_range = node - 1u < pool.header.capacity;
  if !in_range || !pool_is_live(atomicOr(&pool_nodes[pool_word(node, 0u)], POOL_DELETED)) {
    atomicAdd(&pool.header.freed_twice, 1u);
    return false;
  }
  var source = 1u + home % pool.header.lists;
  var position = pool.sources[source].count + atomicAdd(&pool.sources[source].pushed, 1u);
  if position >= pool.header.list_capacity {
    source = POOL_OVERFLOW;
    position = pool.sources[source].count + atomicAdd(&pool.sources[source].pushed, 1u);
  }
  pool.entries[pool_entry(source, position)] = node;
  return true;
}
