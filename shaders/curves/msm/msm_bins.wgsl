// Tasks are sorted into bins: one for each length of run, longest first, so that neighbouring
// invocations finish together, and then one for each level of merges.

struct Bins {
  cursors: array<atomic<u32>, MAX_RUN + MERGE_LEVELS>,
  entries_taken: atomic<u32>,
  spills_taken: atomic<u32>,
}

fn run_bin(length: u32) -> u32 { return MAX_RUN - length; }
fn merge_bin(level: u32) -> u32 { return MAX_RUN + level; }
