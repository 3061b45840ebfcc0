/** The sum of a match's games. */
import { eloOf, scoreInterval } from "./elo.ts";
import type { MatchGame } from "./match.ts";

/** Everything is from the first player's side. An Elo figure is `null` where it is infinite. */
export interface Standings {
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
}

export function standings(games: readonly MatchGame[]): Standings {
  const count = (points: number): number => games.filter((game) => game.points === points).length;
  const [wins, draws, losses] = [count(1), count(0.5), count(0)];
  const cutOffGames = games.filter(({ cutOff }) => cutOff).length;
  const score = games.length === 0 ? null : (wins + draws / 2) / games.length;
  const pairs = [...Map.groupBy(games, ({ pair }) => pair).values()];
  const [low, high] = scoreInterval(pairs.map((pair) => pair.map(({ points }) => points)));
  const elo = score === null ? null : eloOf(score);
  const intervals = { scoreInterval: [low, high], eloInterval: [eloOf(low), eloOf(high)] } as const;
  return { wins, draws, losses, cutOffGames, score, elo, ...intervals };
}
