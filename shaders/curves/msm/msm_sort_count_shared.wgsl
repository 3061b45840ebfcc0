// The sort's counting pass with fewer global atomics, for skewed scalars such as a witness of bits,
// whose keys would all contend for one counter. Workgroup memory cannot hold a counter for every
// bucket, so buckets race to own one of a few, and a bucket with many keys is likely to win. An
// owner is counted locally, and takes one global atomic for the whole workgroup. Other buckets take
// one for each key, but have few keys and so little contention.
#include "msm_sort.wgsl"

const COUNTERS = 4u * WORKGROUP;

const CLAIMING = 0u;
const COUNTING = 1u;
const RANKING = 2u;

var<storage, read_write> buckets: array<atomic<u32>>;

var<workgroup> owners: array<atomic<u32>, COUNTERS>;
// While counting, how many keys the owning bucket has in this workgroup. While ranking, the next
// rank to give one of them.
var<workgroup> counters: array<atomic<u32>, COUNTERS>;

fn visit(key: Key, phase: u32) {
  let counter = key.bucket % COUNTERS;
  if phase == CLAIMING {
    atomicStore(&owners[counter], key.bucket);
  } else if atomicLoad(&owners[counter]) == key.bucket {
    let rank = atomicAdd(&counters[counter], 1u);
    if phase == RANKING { ranks[key.index] = rank; }
  } else if phase == RANKING {
    ranks[key.index] = atomicAdd(&buckets[key.bucket], 1u);
  }
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
  visit_keys(group, lane, CLAIMING);
  workgroupBarrier();
  visit_keys(group, lane, COUNTING);
  workgroupBarrier();
  for (var counter = lane; counter < COUNTERS; counter += WORKGROUP) {
    let count = atomicLoad(&counters[counter]);
    if count > 0u {
      atomicStore(&counters[counter], atomicAdd(&buckets[atomicLoad(&owners[counter])], count));
    }
  }
  workgroupBarrier();
  visit_keys(group, lane, RANKING);
}
