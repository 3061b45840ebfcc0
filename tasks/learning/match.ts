import { Forest, type ForestOptions, type Gpu } from "../../src/forest/mod.ts";
import { CONNECT_FOUR } from "../../src/games/mod.ts";
import { playMatch } from "../../src/search/play/match.ts";
import { forestPlayer } from "../../src/search/play/searchers.ts";
import { standings } from "../../src/search/play/standings.ts";

export interface Tally {
  readonly won: number;
  readonly drawn: number;
  readonly lost: number;
}

/** The first player's results in Connect Four. */
export async function playForests(
  gpu: Gpu,
  options: readonly [ForestOptions, ForestOptions],
  games: number,
): Promise<Tally> {
  const roots = games / 2;
  using first = await Forest.create(gpu, CONNECT_FOUR, { ...options[0], roots });
  using second = await Forest.create(gpu, CONNECT_FOUR, { ...options[1], roots });
  const players = [first, second].map((each) =>
    forestPlayer(each, new Uint8Array(each.stateBytes))
  );
  // Each of the 49 openings of two moves in turn, so that players with no noise do not repeat one game.
  const openings = Array.from({ length: roots }, (_, game) => [game % 7, Math.floor(game / 7) % 7]);
  const played = await Array.fromAsync(playMatch(players, openings.values(), { atOnce: roots }));
  const { wins: won, draws: drawn, losses: lost } = standings(played);
  return { won, drawn, lost };
}
