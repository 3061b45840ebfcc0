/** Matches between two engines in one process, from random openings. */
import { legalMoves, type OthelloEngine } from "../../mod.ts";
import { randomOpenings } from "../../src/othello/match/openings.ts";
import { othelloPlayer } from "../../src/othello/match/othello_player.ts";
import { type MatchGame, playMatch } from "../../src/search/play/match.ts";
import type { Player } from "../../src/search/play/player.ts";
import { standings } from "../../src/search/play/standings.ts";
import { ProgressDisplay } from "../../tasks/lib/terminal.ts";

export interface Entrant {
  createEngine(): Promise<OthelloEngine>;
  /** For each move. */
  readonly simulations: number;
}

export function playerOf(engine: OthelloEngine, simulations: number): Player {
  return othelloPlayer({
    async choose(position): Promise<number> {
      const legal = legalMoves(position);
      return legal.length > 1 ? (await engine.analyze(position, { simulations })).best! : legal[0];
    },
  });
}

/** Plays the match, and describes the first entrant's result. */
export async function duel(entrants: readonly [Entrant, Entrant], games: number): Promise<string> {
  const openings = randomOpenings(6, 1).take(Math.ceil(games / 2));
  const played: MatchGame[] = [];
  const score = (): string =>
    `${played.reduce((sum, { points }) => sum + points, 0)} points from ${played.length} games`;
  using progress = new ProgressDisplay();
  // Two tables, so that the device plays at one while the other waits for a readback.
  await Promise.all([0, 1].map(async () => {
    using engines = new DisposableStack();
    const players: Player[] = [];
    for (const { createEngine, simulations } of entrants) {
      players.push(playerOf(engines.use(await createEngine()), simulations));
    }
    for await (const game of playMatch(players, openings)) {
      played.push(game);
      progress.status(score());
    }
  }));
  const [low, high] = standings(played).scoreInterval.map((share) => (100 * share).toFixed(0));
  return `${score()} (95% interval ${low}% to ${high}%)`;
}
