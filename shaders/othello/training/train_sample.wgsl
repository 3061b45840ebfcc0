// What the three kernels of a training round share.
#include "rules.wgsl"
#include "Round"
#include "Totals"

const PLIES = 60u;

// Stored by ply and then by game, which keeps neighbouring invocations in one phase's tables.
struct Sample {
  state: State,
  // The target value minus the evaluation, in evaluation units.
  error: i32,
  // 1 when Black is to move, -1 for White, and 0 after the end of the game.
  side: i32,
}
