// Evaluates a list of positions, with no search.
#include "evaluator.wgsl"

var<storage, read> positions: array<State>;
var<storage, read_write> scores: array<i32>;

@compute @workgroup_size(64)
fn main(@builtin(local_invocation_index) lane: u32) {
  scores[lane] = evaluate(positions[lane]);
}
