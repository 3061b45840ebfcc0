// Depth reductions and forward pruning for selective searches. Depth is a budget rather than a
// count of plies: a move uses more of it when it has many siblings, is ranked late, or has an
// evaluation far from the threshold.
#include "solver_layout"
#include "pattern_layout"

// Reductions, in plies: the base cost of a move with eight legal moves to choose from, and the
// extra for each doubling of the legal moves, each doubling of the move's rank, and each disc
// between its evaluation and the threshold.
const MOVE_COST = 1.0;
const CHOICE_COST = 0.3;
const RANK_COST = 0.5;
const GAP_COST = 0.12;
// A move is not searched if its evaluation is further from the threshold, on either side, than this
// many discs for each remaining ply.
const MARGIN_PER_PLY = 0.8;

// Returns the depth left for a node's moves, in plies, before each move's own reductions.
fn plies_for_moves(depth: u32, moves: u32) -> f32 {
  return f32(depth) / f32(PLY) - MOVE_COST - CHOICE_COST * (log2(f32(max(moves, 1u))) - 3.0);
}

// Returns the depth to search a move to, or zero if its evaluation is to be trusted instead. `lead`
// is that evaluation's distance above the threshold, in evaluation units.
fn selective_depth(plies: f32, lead: i32, rank: u32) -> u32 {
  let gap = f32(abs(lead)) / f32(UNITS_PER_DISC);
  let left = plies - GAP_COST * gap - RANK_COST * log2(f32(rank + 1u));
  let depth = u32(clamp(i32(left * f32(PLY) + 0.5), 0, i32(EXACT) - 1));
  return select(depth, 0u, gap > MARGIN_PER_PLY * left);
}
