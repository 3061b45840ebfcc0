/** The points of each game of a match, and their sum. */
import { discs, finalScore, forBlack, type Side } from "../board.ts";
import { transcript } from "../notation.ts";
import { eloOf, scoreInterval } from "./elo.ts";
import type { Opening } from "./openings.ts";
import type { RefereedGame } from "./referee.ts";

export type Seat = "first" | "second";

export interface MatchGame {
  readonly opening: string;
  /** The whole game, opening included, with no passes written. */
  readonly moves: string;
  /** The first engine's colour. */
  readonly firstPlays: Side;
  /** Discs on the last board. */
  readonly black: number;
  readonly white: number;
  /** The first engine's points: 1, 0.5 or 0. */
  readonly points: number;
  readonly resigned?: Seat;
  readonly fault?: { readonly by: Seat; readonly error: string };
}

/** Everything is from the first engine's side. An Elo figure is `null` where it is infinite. */
export interface Standings {
  readonly wins: number;
  readonly draws: number;
  readonly losses: number;
  /** The share of the points, from 0 to 1; `null` before any game has ended. */
  readonly score: number | null;
  readonly scoreInterval: readonly [number, number];
  readonly elo: number | null;
  readonly eloInterval: readonly [number | null, number | null];
  readonly games: readonly MatchGame[];
}

export function scored(game: RefereedGame, opening: Opening, firstPlays: Side): MatchGame {
  const { moves, last, conceded } = game;
  const facts = { opening: transcript(opening), moves: transcript(moves), firstPlays };
  if (!conceded) {
    const lead = forBlack(forBlack(finalScore(last), last.side), firstPlays);
    return { ...facts, ...discs(last), points: (Math.sign(lead) + 1) / 2 };
  }
  const by = conceded.side === firstPlays ? "first" : "second";
  const how = conceded.fault
    ? { fault: { by, error: conceded.fault } as const }
    : { resigned: by } as const;
  return { ...facts, ...discs(last), points: Number(by === "second"), ...how };
}

export function standings(games: readonly MatchGame[]): Standings {
  const count = (points: number): number => games.filter((game) => game.points === points).length;
  const [wins, draws, losses] = [count(1), count(0.5), count(0)];
  const score = games.length === 0 ? null : (wins + draws / 2) / games.length;
  const pairs = Map.groupBy(games.map(({ points }) => points), (_, index) => index >> 1);
  const [low, high] = scoreInterval([...pairs.values()]);
  const elo = score === null ? null : eloOf(score);
  const intervals = { scoreInterval: [low, high], eloInterval: [eloOf(low), eloOf(high)] } as const;
  return { wins, draws, losses, score, elo, ...intervals, games };
}
