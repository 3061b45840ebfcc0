// Tells the host when a game's function returns what it must not, or the adapter cut a loop short.

#include "search/game/counters.wgsl"

// This lane's first mistake: its kind, the value's bits, and the player or action that it concerns.
var<private> mistake: vec3u;

fn require_that(holds: bool, kind: u32, value: u32, subject: u32) {
  mistake = select(vec3u(kind, value, subject), mistake, holds | (mistake.x != MISTAKE_NONE));
}

// Tests the bits for NaN, because a compiler may assume that no float is NaN and drop a comparison.
fn is_number(value: f32) -> bool {
  return (bitcast<u32>(value) & 0x7fffffffu) <= 0x7f800000u;
}

// Every kernel that calls the game ends with this. Once llvmpipe has spent an invocation's 65,535
// loop turns it ends each loop after one, so a short loop shows whether any before it was cut.
// `unforeseen` is any value that keeps the compiler from unrolling that loop.
fn report_faults(stage: u32, unforeseen: u32) {
  let wanted = 2u + (unforeseen & 1u);
  var turns = 0u;
  while turns < wanted {
    turns++;
  }
  let cut = turns != wanted;
  let slot = u32(cut);
  if (cut | (mistake.x != MISTAKE_NONE)) && atomicExchange(&counters.faults[slot].claimed, 1u) == 0u {
    counters.faults[slot].details = select(mistake, vec3u(stage), cut);
  }
}
