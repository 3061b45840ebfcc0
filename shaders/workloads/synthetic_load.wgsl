// A synthetic load for the `stream` workload. Its cost grows with the size of the dispatch, and the
// checksum keeps a compiler from removing it.

var<storage, read> input: array<u32>;
var<storage, read_write> checksum: atomic<u32>;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  var word = input[id.x % arrayLength(&input)] + id.x + id.y;
  for (var round = 0u; round < 2048u; round++) {
    word = (word ^ (word >> 15u)) * 0x2c1b3c6du + round;
  }
  atomicAdd(&checksum, word);
}
