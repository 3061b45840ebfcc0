// Tasks are counting-sorted into bins. First come the accumulation tasks, with a bin for each run
// length and the longest first, so that neighbouring invocations finish together. Then there is a
// bin for each level of the trees that merge a large bucket's partial sums.

struct Bins {
  cursors: array<atomic<u32>, MAX_RUN + MERGE_LEVELS>,
  entries_taken: atomic<u32>,
  spills_taken: atomic<u32>,
}

fn run_bin(length: u32) -> u32 { return MAX_RUN - length; }
fn merge_bin(level: u32) -> u32 { return MAX_RUN + level; }
