// A set of legal actions, as blocks of 128 bits. compile.ts generates `legal_actions(state)` for
// each game, to convert from the type that its `game_moves` returns.

#include "actions.wgsl"
#include "search/game/legal actions"

struct Actions { blocks: array<vec4u, BLOCKS> }

fn count_actions(actions: Actions) -> u32 {
  var total = 0u;
  for (var block = 0u; block < BLOCKS; block++) { // unrollable
    total += action_count(actions.blocks[block]);
  }
  return total;
}

// Removes the lowest action from a set that is not empty, and returns it.
fn take_lowest(actions: ptr<function, Actions>) -> u32 {
  var action = 0u;
  var found = false;
  for (var block = 0u; block < BLOCKS; block++) { // unrollable
    var rest = (*actions).blocks[block];
    let here = !found & ((block + 1u == BLOCKS) | any(rest != vec4u()));
    action = select(action, 128u * block + take_action(&rest), here);
    (*actions).blocks[block] = select((*actions).blocks[block], rest, here);
    found |= here;
  }
  return action;
}
