// A pass of ntt_pass.wgsl's transform with a radix of up to 2·WORKGROUP, so that several radix-2
// stages cost one read and write of device memory. Each lane of a butterfly holds two values in
// registers, and between stages swaps one of them with another lane. That needs half as much
// workgroup memory as keeping all the values there, which matters because wgpu zeroes workgroup
// memory from a single lane.
#include "Fr"
#include "Pass"

var<uniform> step: Pass;
var<storage, read> twiddles: array<FrWords>;
var<storage, read> source: array<FrWords>;
var<storage, read_write> destination: array<FrWords>;

var<workgroup> swapped: array<Fr, WORKGROUP>;

fn input(index: u32) -> Fr {
  var words: FrWords;
  if step.in_place == 1u { words = destination[index]; } else { words = source[index]; }
  return fr_unpack(words);
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
  let pairs = 1u << (step.stages - 1u);
  // Neighbouring lanes take neighbouring butterflies, whose values are neighbours too.
  let across = WORKGROUP / pairs;
  let pair = lane / across;
  let wanted = group.x * across + lane % across;
  let index = min(wanted, step.butterflies - 1u);
  let gap = step.size >> step.stages;
  let within = index & (gap - 1u);
  let j = index & (step.span - 1u);

  // Decimation in time takes its inputs in bit-reversed order.
  let first = ((index - within) << step.stages) + within + (reverseBits(2u * pair) >> (32u - step.stages)) * gap;
  var low = input(first);
  var high = input(first + pairs * gap);
  // When the pass runs in place, every lane must have read its inputs before any overwrites them.
  storageBarrier();

  // No reduction is needed between stages: an input plus nine products stays within MAX_MODULI
  // times the modulus.
  for (var half = 1u; half <= pairs; half *= 2u) {
    let twiddle = twiddles[(j + (half + (pair & (half - 1u))) * step.span) >> step.columns_log];
    let odd = fr_mul(fr_carry(high), fr_unpack(twiddle));
    low = fr_make_room(low);
    high = fr_sub(low, odd);
    low = fr_add(low, odd);
    if half < pairs {
      let is_upper = (pair & half) != 0u;
      workgroupBarrier();
      if is_upper { swapped[lane] = low; } else { swapped[lane] = high; }
      workgroupBarrier();
      let other = swapped[lane ^ (half * across)];
      if is_upper { low = other; } else { high = other; }
    }
  }

  if wanted != index { return; }
  let output = ((index - j) << step.stages) + j + pair * step.span;
  destination[output] = fr_pack(low);
  destination[output + pairs * step.span] = fr_pack(high);
}
