/** The sum of a match's games. */
import { eloOf, mean, scoreInterval } from "./elo.ts";
import type { MatchGame } from "./match.ts";

/** Everything is from the first player's side. An Elo figure is `null` where it is infinite. */
export interface Standings {
  /** With more than two seats, a win is more than half a point, and a draw exactly half. */
  readonly wins: number;
  readonly draws: number;
  readonly losses: number;
  /** The draws that were games cut off at the limit on moves. */
  readonly cutOffGames: number;
  /** The share of the points, from 0 to 1; `null` before any game has ended. */
  readonly score: number | null;
  readonly scoreInterval: readonly [number, number];
  readonly elo: number | null;
  readonly eloInterval: readonly [number | null, number | null];
  /** The mean of the games' own results, from 0 to 1, for the first player and for the second. */
  readonly meanResults: readonly [number, number] | null;
}

export function standings(games: readonly MatchGame[]): Standings {
  const [wins, draws, losses] = [1, 0, -1].map((sign) =>
    games.filter(({ points }) => Math.sign(points - 0.5) === sign).length
  );
  const cutOffGames = games.filter(({ cutOff }) => cutOff).length;
  const score = games.length === 0 ? null : mean(games.map(({ points }) => points));
  const meanOf = (side: number): number => mean(games.map(({ sideResults }) => sideResults[side]));
  const meanResults = games.length === 0 ? null : [meanOf(0), meanOf(1)] as const;
  const pairs = [...Map.groupBy(games, ({ pair }) => pair).values()];
  const [low, high] = scoreInterval(pairs.map((pair) => pair.map(({ points }) => points)));
  const elo = score === null ? null : eloOf(score);
  const intervals = { scoreInterval: [low, high], eloInterval: [eloOf(low), eloOf(high)] } as const;
  return { wins, draws, losses, cutOffGames, score, elo, ...intervals, meanResults };
}
