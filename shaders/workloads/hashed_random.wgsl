// A frozen copy of random.wgsl, which is never run. Files of training games identify a user's game
// by a hash of its code with its includes, so changing this code would invalidate them.

fn random_seed(value: u32) -> u32 {
  var word = (value ^ (value >> 16u)) * 0x85ebca6bu;
  word = (word ^ (word >> 13u)) * 0xc2b2ae35u;
  return word ^ (word >> 16u);
}

fn random_bits(state: ptr<function, u32>) -> u32 {
  *state = *state * 747796405u + 2891336453u;
  return *state >> 16u;
}

fn random_below(state: ptr<function, u32>, bound: u32) -> u32 {
  return (random_bits(state) * bound) >> 16u;
}

fn random_fraction(state: ptr<function, u32>) -> f32 {
  return f32(i32(random_bits(state))) / 65536.0;
}
