// What the MSM's stages share. A task is one invocation's work: the sum of a few things.

struct Task {
  // An index into the sorted entries when accumulating, and a slot when folding.
  first: u32,
  count: u32,
  // Zero for a run of entries.
  stride: u32,
  destination: u32,
}

// Runs are sorted by length. Dealing them out to the rows of the dispatch gives each row the same
// work, which matters to an adapter that hands each of its cores a fixed range of workgroups.
fn dealt(group: vec3u, rows: u32) -> u32 { return group.x * rows + group.y; }

// An entry is the index of a base, with this bit set if it is to be subtracted.
const NEGATED = 0x80000000u;

const KEYS_PER_INVOCATION = 8u;
