// The functions of actions.wgsl, for a game whose `game_moves` returns an array of
// WIDE_ACTION_WORDS words. Each loops up to that many times.

fn action_count(actions: array<u32, WIDE_ACTION_WORDS>) -> u32 {
  var words = actions;
  var total = 0u;
  for (var index = 0u; index < WIDE_ACTION_WORDS; index++) {
    total += countOneBits(words[index]);
  }
  return total;
}

// Removes the lowest action from a set that is not empty, and returns it.
fn take_action(actions: ptr<function, array<u32, WIDE_ACTION_WORDS>>) -> u32 {
  var index = 0u;
  while index + 1u < WIDE_ACTION_WORDS && (*actions)[index] == 0u {
    index++;
  }
  let word = (*actions)[index];
  (*actions)[index] = word & (word - 1u);
  return 32u * index + countOneBits(~word & (word - 1u));
}
