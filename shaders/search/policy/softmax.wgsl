// Priors from logits that come one at a time (Milakov and Gimelshein, "Online Normalizer Calculation
// for Softmax", 2018). Logits are within MAX_LOGIT.

#include "search/game/checked.wgsl"

// `total` is the sum of exp(logit - highest).
struct Softmax { highest: f32, total: f32 }

fn new_softmax() -> Softmax {
  return Softmax(-2.0 * MAX_LOGIT, 0.0);
}

fn with_logit(so_far: Softmax, logit: f32) -> Softmax {
  let raised = max(so_far.highest, logit);
  return Softmax(raised, so_far.total * exp(so_far.highest - raised) + exp(logit - raised));
}

fn priors_from(logits: vec4f, softmax: Softmax) -> vec4f {
  return exp(min(logits - softmax.highest, vec4f())) / softmax.total;
}
