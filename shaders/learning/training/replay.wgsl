// The replay buffer: a ring with a row for each move of self-play, and in it a position for each game.
#include "ReplayShape"
#include "Lesson"

// Marks a value target that is not known yet, and an illegal action in a policy target.
const UNKNOWN = -1.0;
// The `player` of an entry in which only chance moved. Training gives it no weight.
const NOBODY = 0xffffffffu;

struct Position {
  // Each player's value target, from 0 to 1.
  targets: vec4f,
  // What the search expected for the player who moved.
  value: f32,
  player: u32,
  game: u32,
}

var<uniform> replay: ReplayShape;
var<uniform> lesson: Lesson;
var<storage, read_write> positions: array<Position>;
// For each position a bit for each input, and for each action its weight in the policy target.
var<storage, read_write> input_bits: array<u32>;
var<storage, read_write> policies: array<f32>;
