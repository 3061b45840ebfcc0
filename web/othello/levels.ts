/** How well the engine plays: below full strength it takes one glance, and misjudges each move at random. */
import type { Analysis } from "../../src/othello/mod.ts";

/** A move that is `noise` discs worse than another is played 1/e times as often. */
export const LEVELS = [
  { name: "Beginner", noise: 16 },
  { name: "Casual", noise: 6 },
  { name: "Club", noise: 2.5 },
  { name: "Expert", noise: 1 },
  { name: "Full strength", noise: 0 },
] as const;

export const FULL_STRENGTH = LEVELS.length - 1;
export const MOVE_MS = [50, 200, 1000, 5000];

export function moveAtLevel({ moves }: Analysis, level: number, random = Math.random): number {
  const { noise } = LEVELS[level];
  if (noise === 0) return moves[0].move;
  const felt = moves.map(({ score }) => score - noise * Math.log(-Math.log(random())));
  return moves[felt.indexOf(Math.max(...felt))].move;
}
