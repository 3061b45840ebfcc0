// Stores each game's move, and goes back through its earlier ones to revise their value targets.
// A target is the λ-return of the searches' values (Sutton and Barto, "Reinforcement Learning", 12.1),
// so a position can be learned from long before its game has ended.
#include "replay.wgsl"
#include "Report"

// Targets are revised at most HORIZON moves back, and only until one changes by less than
// NEGLIGIBLE.
const HORIZON = 512u;
const NEGLIGIBLE = 1e-5;

var<storage, read> reports: array<Report>;

// A search estimates only the value of the player to move. The other players' targets are copied
// from `later`, the next position's, or are the complement where two sides alternate.
fn targets_of(position: Position, later: vec4f) -> vec4f {
  let is_mover = vec4u(0u, 1u, 2u, 3u) == vec4u(position.player);
  let followed = dot(later, vec4f(is_mover));
  let own = mix(position.value, followed, select(replay.lambda, 0.0, followed == UNKNOWN));
  return select(select(later, vec4f(1.0 - own), replay.alternating == 1u), vec4f(own), is_mover);
}

@compute @workgroup_size(GROUP_SIZE)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if id.x >= replay.games { return; }
  let report = reports[id.x];
  var row = lesson.row;
  var position = Position(vec4f(), report.value, select(NOBODY, report.player, report.simulations > 0u), report.game);
  let results = vec4f(report.result_0, report.result_1, report.result_2, report.result_3);
  var later = select(vec4f(UNKNOWN), results, report.status == STATUS_OVER);
  for (var age = 0u; age < min(lesson.rows, HORIZON) && position.game == report.game; age++) {
    if position.player != NOBODY { later = targets_of(position, later); }
    if age > 0u && all(abs(later - position.targets) < vec4f(NEGLIGIBLE)) { break; }
    position.targets = later;
    positions[row * replay.games + id.x] = position;
    row = select(row, replay.moves, row == 0u) - 1u;
    position = positions[row * replay.games + id.x];
  }
}
