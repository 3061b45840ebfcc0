// A frozen copy of actions.wgsl, which is never run. Files of training games identify a user's game
// by a hash of its code with its includes, so changing this code would invalidate them.

fn action_count(actions: vec4u) -> u32 {
  return dot(countOneBits(actions), vec4u(1u));
}

fn take_action(actions: ptr<function, vec4u>) -> u32 {
  let words = *actions;
  let index = select(select(select(3u, 2u, words.z != 0u), 1u, words.y != 0u), 0u, words.x != 0u);
  let chosen = vec4u(0u, 1u, 2u, 3u) == vec4u(index);
  let word = dot(select(vec4u(), words, chosen), vec4u(1u));
  *actions = select(words, vec4u(word & (word - 1u)), chosen);
  return 32u * index + countOneBits(~word & (word - 1u));
}
