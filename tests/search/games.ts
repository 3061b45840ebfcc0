import type { Game } from "../../mod.ts";

/** Take one to three stones; whoever takes the last wins. Multiples of four are lost. */
export const NIM: Game = {
  stateBytes: 4,
  tuning: { expandAfter: 1 },
  shader: {
    name: "nim.wgsl",
    code: `struct State { stones: u32 }
      fn game_moves(s: State) -> vec4u { return vec4u((2u << min(s.stones, 3u)) - 2u, 0u, 0u, 0u); }
      fn game_play(s: State, action: u32) -> State { return State(s.stones - action); }
      fn game_outcome(s: State) -> f32 { return 0.0; }
      fn game_evaluate(s: State, seed: u32) -> f32 { return 0.5; }
      fn game_prior(s: State, action: u32) -> f32 { return 0.0; }`,
  },
};

/**
 * A game that never ends, with `width` actions everywhere. The state is the ply and the first action.
 * Every position is worth 0.75 to the first player after action 2, and 0.25 otherwise.
 */
export function endless(width: number, prior = "0.0"): Game {
  const words = [0, 1, 2, 3].map((i) => `${2 ** Math.min(Math.max(width - 32 * i, 0), 32) - 1}u`);
  return {
    stateBytes: 8,
    tuning: { expandAfter: 1 },
    shader: {
      name: "endless.wgsl",
      code: `struct State { ply: u32, first: u32 }
        fn game_moves(s: State) -> vec4u { return vec4u(${words}); }
        fn game_play(s: State, action: u32) -> State {
          return State(s.ply + 1u, select(s.first, action, s.ply == 0u));
        }
        fn game_outcome(s: State) -> f32 { return 0.5; }
        fn game_evaluate(s: State, seed: u32) -> f32 {
          return select(0.25, 0.75, (s.first == 2u) == (s.ply % 2u == 0u));
        }
        fn game_prior(s: State, action: u32) -> f32 { return ${prior}; }`,
    },
  };
}

/**
 * Never ends, and has 8 actions everywhere. The first player's action 0 looks best, and is worth 0.9
 * after every reply but the last, which leaves 0.1. Any other opening is worth 0.6.
 */
export const REFUTED: Game = {
  stateBytes: 8,
  // So that the priors are all but even.
  valuePerLogit: 100,
  tuning: { expandAfter: 1 },
  shader: {
    name: "refuted.wgsl",
    code: `struct State { ply: u32, worth: f32 }
      fn game_moves(s: State) -> vec4u { return vec4u(255u, 0u, 0u, 0u); }
      fn game_play(s: State, action: u32) -> State {
        let opened = select(s.worth, select(0.6, 0.9, action == 0u), s.ply == 0u);
        return State(s.ply + 1u, select(opened, 0.1, s.ply == 1u && action == 7u && opened > 0.8));
      }
      fn game_outcome(s: State) -> f32 { return 0.5; }
      fn game_evaluate(s: State, seed: u32) -> f32 {
        return select(1.0 - s.worth, s.worth, s.ply % 2u == 0u);
      }
      fn game_prior(s: State, action: u32) -> f32 {
        let value = 1.0 - game_evaluate(game_play(s, action), 0u);
        return log(value / (1.0 - value)) / 100.0;
      }`,
  },
};
