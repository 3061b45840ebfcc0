// Two neighbouring lanes share a point of G2: the even one holds the real part of each coordinate,
// and the odd one the imaginary part. That halves the registers that a lane needs. They swap parts
// through workgroup memory, so every lane of a workgroup must make the same calls.
//
// Subgroup shuffles would gain nothing: compiled for an RX 6800, G2's accumulation takes the same
// registers with them, and within 2% of the cycles.

const LANES_PER_POINT = 2u;

var<private> own_lane: u32;
var<workgroup> swapped_parts: array<Fq, WORKGROUP>;
// Not bool, which AMD's and Intel's Metal drivers get wrong in workgroup memory.
var<workgroup> swapped_flags: array<u32, WORKGROUP>;
var<workgroup> most_turns: atomic<u32>;
var<workgroup> agreed_turns: u32;

// A kernel calls this first. It gives the number of the lane's point within the workgroup.
fn take_part(lane: u32) -> u32 {
  own_lane = lane;
  return lane / 2u;
}

fn own_part() -> u32 { return own_lane % 2u; }

fn other_part(own: Fq) -> Fq {
  workgroupBarrier();
  swapped_parts[own_lane] = own;
  workgroupBarrier();
  return swapped_parts[own_lane ^ 1u];
}

fn in_all_parts(holds: bool) -> bool {
  workgroupBarrier();
  swapped_flags[own_lane] = u32(holds);
  workgroupBarrier();
  return holds & (swapped_flags[own_lane ^ 1u] != 0u);
}

// The largest `own` in the workgroup, as a uniform value. A loop that holds barriers must run this
// many times in every lane. A kernel may call it only once, since the maximum is never reset.
fn turns_together(own: u32) -> u32 {
  atomicMax(&most_turns, own);
  workgroupBarrier();
  if own_lane == 0u { agreed_turns = atomicLoad(&most_turns); }
  return workgroupUniformLoad(&agreed_turns);
}
