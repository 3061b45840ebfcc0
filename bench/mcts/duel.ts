/** Matches between two engines in one process. Every random opening is played with both colours. */
import {
  finalScore,
  legalMoves,
  type OthelloEngine,
  play,
  type Position,
  START,
} from "../../mod.ts";
import { isOver } from "../../src/othello/board.ts";
import { scoreInterval } from "../../src/othello/match/elo.ts";
import { randomOpenings } from "../../src/othello/match/openings.ts";
import { ProgressDisplay } from "../../tasks/lib/terminal.ts";

export interface Player {
  createEngine(): Promise<OthelloEngine>;
  /** For each move. */
  readonly simulations: number;
}

export interface Seat {
  readonly engine: OthelloEngine;
  readonly simulations: number;
}

/** The points of the engine that moves first from `start`. */
export async function playGame(start: Position, [first, second]: readonly Seat[]): Promise<number> {
  let position = start;
  while (!isOver(position)) {
    const { engine, simulations } = position.side === start.side ? first : second;
    const legal = legalMoves(position);
    const { best } = legal.length > 1
      ? await engine.analyze(position, { simulations })
      : { best: legal[0] };
    position = play(position, best!);
  }
  return (1 + Math.sign(finalScore(position)) * (position.side === start.side ? 1 : -1)) / 2;
}

/** Plays the match, and describes the first player's result. */
export async function duel(players: readonly [Player, Player], games: number): Promise<string> {
  const openings = randomOpenings(6, 1);
  const pairs: number[][] = [];
  const score = (): string =>
    `${pairs.flat().reduce((sum, each) => sum + each, 0)} points from ${2 * pairs.length} games`;
  using progress = new ProgressDisplay();
  let started = 0;
  // Two tables, so that the device plays at one while the other waits for a readback.
  await Promise.all([0, 1].map(async () => {
    using engines = new DisposableStack();
    const seats: Seat[] = [];
    for (const { createEngine, simulations } of players) {
      seats.push({ engine: engines.use(await createEngine()), simulations });
    }
    while (started++ < games / 2) {
      const start = (openings.next().value as number[]).reduce(play, START);
      pairs.push([await playGame(start, seats), 1 - await playGame(start, seats.toReversed())]);
      progress.status(score());
    }
  }));
  const [low, high] = scoreInterval(pairs).map((share) => (100 * share).toFixed(0));
  return `${score()} (95% interval ${low}% to ${high}%)`;
}
