// Replaces msm_split.wgsl when no endomorphism is used: the whole scalar is the only part.

fn cut_scalar(point: u32, low: vec4u, high: vec4u, negative: bool) {
  cut_digits(point, 0u, low, high, negative);
}
