#include "search/game/layout"

// `details` belongs to the lane that claims it first.
struct Fault {
  details: vec3u,
  claimed: atomic<u32>,
}

struct Counters {
  shards: array<atomic<u32>, COUNTER_SHARDS * SHARD_WORDS>,
  // A mistake and a cut loop. They share this binding because a game may use WebGPU's last two.
  faults: array<Fault, 2>,
}

var<storage, read_write> counters: Counters;

fn count(lane: u32, counter: u32, amount: u32) {
  atomicAdd(&counters.shards[(lane / LANES % COUNTER_SHARDS) * SHARD_WORDS + counter], amount);
}
