// Finds the token at which the oracle's logit for an action is read, and checks its range.

#include "search/game/checked.wgsl"
#include "search/batch/options"

fn checked_action_token(state: State, action: u32) -> u32 {
  let token = unchecked_action_token(state, action);
  require_that(token < TOKENS, MISTAKE_TOKEN, token, action);
  return min(token, TOKENS - 1u);
}
