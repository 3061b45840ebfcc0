// What the MSM's stages share. A task is one invocation's work: the sum of a few things.

struct Task {
  // An index into the sorted entries when accumulating, and a slot when folding.
  first: u32,
  count: u32,
  stride: u32,
  destination: u32,
}

// An entry is the index of a base, with this bit set if it is to be subtracted.
const NEGATED = 0x80000000u;

const KEYS_PER_INVOCATION = 8u;
