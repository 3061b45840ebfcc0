#include "search layout"

var<storage, read_write> counters: array<atomic<u32>, COUNTER_SHARDS * SHARD_WORDS>;

fn count(lane: u32, counter: u32, amount: u32) {
  atomicAdd(&counters[(lane / LANES % COUNTER_SHARDS) * SHARD_WORDS + counter], amount);
}
