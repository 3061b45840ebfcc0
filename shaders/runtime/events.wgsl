// The kernel side of the event ring. Include it and bind the ring's region as `event_ring`.

struct EventSlot {
  timestamp: u32,
  kind: u32,
  payload: array<u32, 254>,
}

const EVENT_SLOTS = 256u;
const EVENT_TALLIES = 32u;
const NO_EVENT_SLOT = 0xffffffffu;

struct EventRing {
  // Events ever claimed, dropped ones included. It wraps, and only differences are used.
  head: atomic<u32>,
  // The head at the last drain.
  tail: u32,
  // Kernels have no clock, so the host writes the time of each submission here.
  now: u32,
  tallies: array<atomic<u32>, EVENT_TALLIES>,
  slots: array<EventSlot, EVENT_SLOTS>,
}

var<storage, read_write> event_ring: EventRing;

// Returns the slot whose payload to fill, or NO_EVENT_SLOT. A full ring drops the newest event:
// overwriting the oldest would let two lanes of one dispatch write the same slot.
fn event_claim(kind: u32) -> u32 {
  let ticket = atomicAdd(&event_ring.head, 1u);
  if ticket - event_ring.tail >= EVENT_SLOTS {
    return NO_EVENT_SLOT;
  }
  let slot = ticket % EVENT_SLOTS;
  event_ring.slots[slot].timestamp = event_ring.now;
  event_ring.slots[slot].kind = kind;
  return slot;
}

fn event_emit(kind: u32, payload: vec4u) {
  let slot = event_claim(kind);
  if slot != NO_EVENT_SLOT {
    event_ring.slots[slot].payload[0] = payload.x;
    event_ring.slots[slot].payload[1] = payload.y;
    event_ring.slots[slot].payload[2] = payload.z;
    event_ring.slots[slot].payload[3] = payload.w;
  }
}

// Adds to a counter instead of taking a slot, for frequent events of a kind below EVENT_TALLIES.
// Each drain delivers one event that holds the sum.
fn event_tally(kind: u32, amount: u32) {
  if kind < EVENT_TALLIES {
    atomicAdd(&event_ring.tallies[kind], amount);
  }
}
