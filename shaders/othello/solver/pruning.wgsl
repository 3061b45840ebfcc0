// How deep a selective search follows each move. Depth is a budget rather than a count of plies: it
// goes fastest where there are many moves, and on those that are ranked low or far from the
// threshold.
#include "solver_layout"
#include "pattern_layout"

// In plies: what any move costs among eight, and then each doubling of the moves, each doubling of
// its rank, and each disc between its evaluation and the threshold.
const MOVE_COST = 1.0;
const CHOICE_COST = 0.3;
const RANK_COST = 0.5;
const GAP_COST = 0.12;
// An evaluation is believed if it clears the threshold by this many discs for each ply left.
const MARGIN_PER_PLY = 0.8;

// What the moves of a node have to spend, in plies.
fn plies_for_moves(depth: u32, moves: u32) -> f32 {
  return f32(depth) / f32(PLY) - MOVE_COST - CHOICE_COST * (log2(f32(max(moves, 1u))) - 3.0);
}

// Zero for a move that is to be judged by its evaluation, which is `lead` units above the
// threshold.
fn selective_depth(plies: f32, lead: i32, rank: u32) -> u32 {
  let gap = f32(abs(lead)) / f32(UNITS_PER_DISC);
  let left = plies - GAP_COST * gap - RANK_COST * log2(f32(rank + 1u));
  let depth = u32(clamp(i32(left * f32(PLY) + 0.5), 0, i32(EXACT) - 1));
  return select(depth, 0u, gap > MARGIN_PER_PLY * left);
}
