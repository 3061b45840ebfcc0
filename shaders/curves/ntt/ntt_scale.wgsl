// Multiplies values by a repeating list of factors in Montgomery form. It scales a transform's
// values, and it builds tables of powers: reading each value twice, with two factors, doubles the
// length of such a table.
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
