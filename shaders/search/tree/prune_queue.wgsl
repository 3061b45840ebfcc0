// The queue of sibling lists that wait to be freed. Each dispatch handles one level of the tree,
// because a lane cannot safely read an entry that another lane appended in the same dispatch.

struct PruneLevel {
  first: u32,
  size: atomic<u32>,
  claimed: atomic<u32>,
}

struct PruneQueue {
  // While one level is served the next is filled and the third is cleared.
  levels: array<PruneLevel, 3>,
  entries: array<u32>,
}

var<storage, read_write> queue: PruneQueue;

// The entries are a ring with room for every node, so lists that are not freed after one move can
// stay queued until the next.
fn in_queue(position: u32) -> u32 {
  return position % arrayLength(&queue.entries);
}
