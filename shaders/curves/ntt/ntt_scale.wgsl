// Multiplies values by a repeating row of factors in Montgomery form. With each value read twice and
// two factors, it doubles a table of powers; with each read once, it scales a transform.
#include "Fr"
#include "Scale"

var<uniform> scale: Scale;
var<storage, read> factors: array<FrWords>;
var<storage, read_write> values: array<FrWords>;

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if id.x >= scale.count { return; }
  let value = fr_unpack(values[scale.source + (id.x >> scale.source_shift)]);
  let factor = fr_unpack(factors[(id.x >> scale.factor_shift) & scale.factor_mask]);
  values[scale.destination + id.x] = fr_pack(fr_mul(value, factor));
}
