// Adds each sample's error to every table entry that took part in its evaluation. Integer sums do
// not depend on their order, which is what makes training repeatable.
#include "features.wgsl"
#include "train_sample.wgsl"

struct Gradient {
  error: atomic<i32>,
  count: atomic<u32>,
}

var<storage, read> samples: array<Sample>;
var<storage, read_write> gradient: array<Gradient>;

var<private> error: i32;

fn visit(entry: u32) -> i32 {
  atomicAdd(&gradient[entry].error, error);
  atomicAdd(&gradient[entry].count, 1u);
  return 0;
}

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let sample = samples[id.x];
  if sample.side == 0 {
    return;
  }
  // An entry is visited at most 4 times in 10 plies of each game, so its sum stays within an i32.
  error = clamp(sample.error, -64 * UNITS_PER_DISC, 64 * UNITS_PER_DISC);
  _ = visit_features(sample.state, mobility_of(sample.state));
}
