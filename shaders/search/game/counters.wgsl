#include "search/game/layout"

// An error report. Only the first invocation to set `claimed` writes `details`.
struct Fault {
  details: vec3u,
  claimed: atomic<u32>,
}

struct Counters {
  shards: array<atomic<u32>, COUNTER_SHARDS * SHARD_WORDS>,
  // The first invalid value from the game, and the first loop that the adapter cut short. They
  // share the counters' binding because the last two of WebGPU's eight storage buffers are left for
  // the game.
  faults: array<Fault, 2>,
}

var<storage, read_write> counters: Counters;

fn count(lane: u32, counter: u32, amount: u32) {
  atomicAdd(&counters.shards[(lane / LANES % COUNTER_SHARDS) * SHARD_WORDS + counter], amount);
}
