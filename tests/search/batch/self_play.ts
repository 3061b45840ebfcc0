import { Forest, type ForestOptions, type Game, type SelfPlayOptions } from "../../../mod.ts";
import { testGpu } from "../../support/gpu.ts";
import { openStates } from "./twin.ts";

export const [FIRST] = openStates(1, 12);
export const start = Uint32Array.from(FIRST);

export async function played(game: Game, options: ForestOptions, play: SelfPlayOptions) {
  using forest = await Forest.create(await testGpu(), game, {
    maxNodes: 100_000,
    audit: true,
    ...options,
  });
  const tallies: Record<string, number> = {};
  using _ = forest.listen(({ type, count }) => tallies[type] = (tallies[type] ?? 0) + count);
  const games = (await Array.fromAsync(forest.play(play))).sort((a, b) => a.game - b.game);
  return { games, tallies, ...forest.statistics };
}

/** Three players; the die is thrown twice running, and the one who chose is paid a third for each six. */
export const WAGER: Game = {
  players: 3,
  shader: {
    name: "wager.wgsl",
    code: `struct State { ply: u32, bet: u32, sixes: u32 }
      fn game_player(s: State) -> u32 { return select(CHANCE, 2u, s.ply == 1u); }
      fn game_moves(s: State) -> array<u32, 5> {
        let choosing = u32(s.ply == 1u);
        return array(select(3u - 2u * choosing, 0u, s.ply == 4u), 0u, 0u, 0u, choosing << 22u);
      }
      fn game_probability(s: State, six: u32) -> f32 { return select(5.0, 1.0, six == 1u) / 6.0; }
      fn game_play(s: State, action: u32) -> State {
        return State(s.ply + 1u, select(s.bet, action, s.ply == 1u), s.sixes + select(0u, action, s.ply > 1u));
      }
      fn game_outcome(s: State) -> vec3f { return vec3f(1.0, 0.0, select(0.05, f32(s.sixes) / 2.0, s.bet == 150u)); }
      fn game_evaluate(s: State, seed: u32) -> vec3f { return vec3f(0.0, 0.0, 0.1); }
      fn game_prior(s: State, action: u32) -> f32 { return 0.0; }`,
  },
};
