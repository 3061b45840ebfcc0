import type { Game } from "../../mod.ts";

/** Noughts and crosses. Its first feature only numbers the cells, and it has no `game_action_token`. */
export const NOUGHTS: Game = {
  actions: 9,
  observation: { tokens: 9, vocabularies: [9, 3] },
  shader: {
    name: "noughts.wgsl",
    code: `struct State { own: u32, foe: u32 }
      fn lost(s: State) -> bool {
        let straight = vec4u(7u, 56u, 448u, 73u);
        let others = vec4u(146u, 292u, 273u, 84u);
        return any((vec4u(s.foe) & straight) == straight) || any((vec4u(s.foe) & others) == others);
      }
      fn game_moves(s: State) -> vec4u { return vec4u(select(511u & ~(s.own | s.foe), 0u, lost(s)), 0u, 0u, 0u); }
      fn game_play(s: State, cell: u32) -> State { return State(s.foe, s.own | (1u << cell)); }
      fn game_outcome(s: State) -> f32 { return select(0.5, 0.0, lost(s)); }
      fn game_evaluate(s: State, seed: u32) -> f32 { return 0.5; }
      fn game_prior(s: State, cell: u32) -> f32 { return 0.0; }
      fn game_feature(s: State, cell: u32, feature: u32) -> u32 {
        return select(cell, ((s.own >> cell) & 1u) + 2u * ((s.foe >> cell) & 1u), feature == 1u);
      }`,
  },
};

export function edited(game: Game, from: string, to: string): Game {
  if (!game.shader.code.includes(from)) throw new Error(`the game has no "${from}"`);
  return { ...game, shader: { ...game.shader, code: game.shader.code.replace(from, to) } };
}

/** Three players throw a coin in turn, and then call it. Whoever first calls one wrong loses. */
export const CALLING: Game = {
  players: 3,
  actions: 2,
  observation: { tokens: 1, vocabularies: [3] },
  shader: {
    name: "calling.wgsl",
    code: `struct State { calls: u32, coin: u32, wrong: u32 }
      fn game_player(s: State) -> u32 { return select(s.calls % 3u, CHANCE, s.coin == 0u); }
      fn game_moves(s: State) -> vec4u { return vec4u(select(3u, 0u, s.wrong > 0u || s.calls == 6u), 0u, 0u, 0u); }
      fn game_probability(s: State, side: u32) -> f32 { return 0.5; }
      fn game_play(s: State, side: u32) -> State {
        if s.coin == 0u { return State(s.calls, 1u + side, 0u); }
        return State(s.calls + 1u, 0u, select(1u + s.calls % 3u, 0u, s.coin == 1u + side));
      }
      fn game_outcome(s: State) -> vec3f { return vec3f(0.9, 0.7, 0.5) * vec3f(vec3u(1u, 2u, 3u) != vec3u(s.wrong)); }
      fn game_evaluate(s: State, seed: u32) -> vec3f { return vec3f(0.5); }
      fn game_prior(s: State, side: u32) -> f32 { return 0.0; }
      fn game_feature(s: State, token: u32, feature: u32) -> u32 { return s.coin; }`,
  },
};
