// c = (a·b − c)·factor, element by element, with Montgomery products. quotient.ts chooses the
// factor.
#include "Fr"

var<uniform> factor: FrWords;
var<storage, read> a: array<FrWords>;
var<storage, read> b: array<FrWords>;
var<storage, read_write> c: array<FrWords>;

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let i = id.x;
  if i >= arrayLength(&c) {
    return;
  }
  var value = fr_unpack(a[i]);
  var multiplier = b[i];
  let subtrahend = fr_unpack(c[i]);
  // A loop, so that the product is compiled once.
  for (var turn = 0; turn < 2; turn++) {
    value = fr_mul(value, fr_unpack(multiplier));
    if turn == 0 { value = fr_reduce(fr_sub(value, subtrahend)); }
    multiplier = factor;
  }
  c[i] = fr_pack(value);
}
