// Checks the outputs of a network on the device, which the host never sees.

#include "search/game/checked.wgsl"

fn checked_score(score: f32) -> f32 {
  require_that(is_number(score), MISTAKE_NETWORK, 0u, 0u);
  return clamp(select(0.0, score, is_number(score)), -MAX_LOGIT, MAX_LOGIT);
}

fn value_from(score: f32) -> f32 {
  return 1.0 / (1.0 + exp(-clamp(checked_score(score), -30.0, 30.0)));
}
