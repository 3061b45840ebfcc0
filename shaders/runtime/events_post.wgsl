// Appends the host's event through the same head as the kernels', which gives them one order.

#include "events.wgsl"

var<storage, read> posted: EventSlot;

@compute @workgroup_size(1)
fn main() {
  let slot = event_claim(posted.kind);
  if slot != NO_EVENT_SLOT {
    event_ring.slots[slot].timestamp = posted.timestamp;
    for (var word = 0u; word < 254u; word++) {
      event_ring.slots[slot].payload[word] = posted.payload[word];
    }
  }
}
