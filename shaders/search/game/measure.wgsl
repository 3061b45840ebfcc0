// Lets the host measure a game's types. The host fills `sizes` with 0xff bytes, and this kernel
// writes a marker after each type, whose offset gives the size.

#include "search/game/layout"
#include "search/game/rules"

struct Sizes {
  state: State,
  after_state: u32,
  moves: Moves,
  after_moves: u32,
}

#include "search/game/moves type"

var<storage, read_write> sizes: Sizes;

@compute @workgroup_size(1)
fn main() {
  sizes.state = State();
  sizes.after_state = 1u;
  sizes.after_moves = 2u;
}
