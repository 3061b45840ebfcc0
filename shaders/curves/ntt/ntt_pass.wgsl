// One pass of a Stockham transform, which needs no bit reversal. It joins transforms of length
// `span` into ones two or four times as long. twiddles[m + j] is what the j-th value of the odd half
// is multiplied by when two transforms of length m are joined, in Montgomery form.
// With 2^columns_log transforms side by side, as the columns of a matrix, `size` and `span` count the
// values of all columns, which share their twiddles.
#include "Fr"
#include "Pass"
#include "table source"
#include "table twiddles"

var<uniform> step: Pass;
var<storage, read_write> destination: array<FrWords>;

// A butterfly's first input, the distance between its inputs, its first output, and its index j
// within the sub-transforms that it joins.
struct Butterfly { input: u32, gap: u32, output: u32, j: u32 }

fn butterfly(index: u32, radix: u32) -> Butterfly {
  let gap = step.size / radix;
  let within = index & (gap - 1u);
  let j = index & (step.span - 1u);
  return Butterfly((index - within) * radix + within, gap, (index - j) * radix + j, j);
}

fn input(at: Butterfly, k: u32) -> Fr {
  let first = 2u * (at.input + k * at.gap);
  return fr_unpack(FrWords(array(source_at(first), source_at(first + 1u))));
}

fn output(at: Butterfly, k: u32, value: Fr) { destination[at.output + k * step.span] = fr_pack(value); }

fn twiddle(at: Butterfly, k: u32) -> Fr {
  let first = 2u * ((at.j + k * step.span) >> step.columns_log);
  return fr_unpack(FrWords(array(twiddles_at(first), twiddles_at(first + 1u))));
}

@compute @workgroup_size(WORKGROUP)
fn radix2(@builtin(global_invocation_id) id: vec3u) {
  if id.x >= step.butterflies { return; }
  let at = butterfly(id.x, 2u);
  let even = input(at, 0u);
  let odd = fr_mul(input(at, 1u), twiddle(at, 1u));
  output(at, 0u, fr_add(even, odd));
  output(at, 1u, fr_sub(even, odd));
}

@compute @workgroup_size(WORKGROUP)
fn radix4(@builtin(global_invocation_id) id: vec3u) {
  if id.x >= step.butterflies { return; }
  let at = butterfly(id.x, 4u);
  let inner = twiddle(at, 1u);
  let x0 = input(at, 0u);
  let x1 = input(at, 1u);
  let x2 = fr_mul(input(at, 2u), inner);
  let x3 = fr_mul(input(at, 3u), inner);
  let odd0 = fr_mul(fr_carry(fr_add(x1, x3)), twiddle(at, 2u));
  let odd1 = fr_mul(fr_carry(fr_sub(x1, x3)), twiddle(at, 3u));
  let even0 = fr_add(x0, x2);
  let even1 = fr_sub(x0, x2);
  output(at, 0u, fr_add(even0, odd0));
  output(at, 1u, fr_add(even1, odd1));
  output(at, 2u, fr_sub(even0, odd0));
  output(at, 3u, fr_sub(even1, odd1));
}
