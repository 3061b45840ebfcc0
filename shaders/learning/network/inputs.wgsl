// Computes a network's binary inputs. An input is 1 if some bits of one feature have a certain
// value. Its entry in the table has the feature's index in 16 bits, and then a shift, a mask and
// the value in 5 bits each.

// An entry has the feature's place in 16 bits, and then a shift, a mask and the value in 5 each.
var<storage, read> input_table: array<vec4u>;
var<storage, read> features: array<u32>;

// Inputs 4x to 4x + 3 of the position whose features start at `first`.
fn inputs_at(first: u32, x: u32) -> vec4<bool> {
  let entries = input_table[x];
  let places = first + (entries & vec4u(0xffffu));
  let found = vec4u(features[places.x], features[places.y], features[places.z], features[places.w]);
  let bits = found >> ((entries >> vec4u(16u)) & vec4u(31u));
  return (bits & (entries >> vec4u(21u)) & vec4u(31u)) == entries >> vec4u(26u);
}
