// c = (a·b − c)·factor at every point, in Montgomery products.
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
  let difference = fr_sub(fr_mul(fr_unpack(a[i]), fr_unpack(b[i])), fr_unpack(c[i]));
  c[i] = fr_pack(fr_mul(fr_reduce(difference), fr_unpack(factor)));
}
