// The queue of sibling lists that wait to be freed. It is served one level of the tree for each
// dispatch: without waiting, a lane cannot know that an entry appended in its own dispatch is there.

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

// The entries are a ring with a place for each node, so what is left over can wait for the next move.
fn in_queue(position: u32) -> u32 {
  return position % arrayLength(&queue.entries);
}
