// What the rules say about a position, in the same terms for every kind of game.

#include "search/batch/options"
#include "search/game/checked.wgsl"

// Entry 0 is the starting position of a new game. Each root's position follows, and then the
// leaves' positions for each batch.
var<storage, read_write> states: array<State>;

// Each player's share of a draw.
const DRAW = 1.0 / f32(max(PLAYERS, 2u));

fn turn_after(turn: u32, state: State) -> u32 {
  if ALTERNATING { return turn ^ 1u; }
  return checked_player(state, true);
}

fn by_chance(turn: u32) -> bool {
  return HAS_CHANCE & (turn == CHANCE);
}

// Gives a result for each player. An alternating game returns only that of the side to move.
fn for_each_player(results: vec4f, turn: u32) -> vec4f {
  if !ALTERNATING { return results; }
  let both = vec2f(results.x, 1.0 - results.x);
  return vec4f(select(both, both.yx, turn == 1u), 0.0, 0.0);
}

// Samples an outcome of chance: the one whose range of the cumulative distribution holds `point`,
// from 0 to 1.
fn outcome_at(state: State, legal: Actions, point: f32) -> u32 {
  var left = legal;
  var total = 0.0;
  var drawn = 0u;
  for (var outcomes = count_actions(legal); outcomes > 0u; outcomes--) {
    let outcome = take_lowest(&left);
    let probability = checked_probability(state, outcome);
    drawn = select(drawn, outcome, (probability > 0.0) & (total <= point));
    total += probability;
  }
  check_total_probability(total);
  return drawn;
}
