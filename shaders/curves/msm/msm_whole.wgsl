// In the place of msm_split.wgsl, where the bases have no images under an endomorphism.

fn cut_scalar(point: u32, low: vec4u, high: vec4u, negative: bool) {
  cut_digits(point, 0u, low, high, negative);
}
