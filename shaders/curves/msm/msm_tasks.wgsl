// Definitions that the MSM's kernels share. A task is one invocation's work: it sums a run of one
// bucket's entries, or a few slots, into the slot `destination`.

struct Task {
  // An index into the sorted entries when accumulating, and a slot when folding.
  first: u32,
  count: u32,
  // The distance between the slots to sum, or zero for a run of entries.
  stride: u32,
  destination: u32,
}

// The workgroup's position in the list of tasks. Runs are sorted by length, so assigning them to
// the dispatch's rows round-robin gives each row the same work. That matters on an adapter that
// gives each of its cores a contiguous range of workgroups.
fn dealt(group: vec3u, rows: u32) -> u32 { return group.x * rows + group.y; }

// An entry is the index of a base, with this bit set if it is to be subtracted.
const NEGATED = 0x80000000u;

const KEYS_PER_INVOCATION = 8u;
