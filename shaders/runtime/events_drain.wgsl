// Empties the ring after the host's copy of it has been staged.

#include "events.wgsl"

const LANES = 64u;

@compute @workgroup_size(LANES)
fn main(@builtin(local_invocation_index) lane: u32) {
  let head = atomicLoad(&event_ring.head);
  let tail = event_ring.tail;
  // Payloads are zeroed so that a short one does not expose the rest of an earlier, longer one.
  for (var i = 0u; i < min(head - tail, EVENT_SLOTS); i++) {
    for (var word = lane; word < 254u; word += LANES) {
      event_ring.slots[(tail + i) % EVENT_SLOTS].payload[word] = 0u;
    }
  }
  if lane < EVENT_TALLIES {
    atomicStore(&event_ring.tallies[lane], 0u);
  }
  storageBarrier();
  if lane == 0u {
    event_ring.tail = head;
  }
}
