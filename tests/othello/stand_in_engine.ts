import { empties, finalScore, legalMoves, play, type Position } from "../../src/othello/board.ts";
import type { Analyser } from "../../src/othello/engine.ts";

type Options = Parameters<Analyser["analyze"]>[1];

export function minimax(position: Position): number {
  const scores = legalMoves(position).map((move) => 0 - minimax(play(position, move)));
  return scores.length === 0 ? finalScore(position) : Math.max(...scores);
}

/** Needs no device. It solves the last six squares, and before that takes the first legal move. */
export function standInEngine(
  { estimate = (_: Position): number => 0, untilAborted = false } = {},
) {
  const calls: { position: Position; options: Options }[] = [];
  const engine: Analyser = {
    async analyze(position, options) {
      calls.push({ position, options });
      const { signal } = options;
      if (untilAborted && !signal!.aborted) {
        await new Promise((resolve) => signal!.addEventListener("abort", resolve));
      }
      const legal = legalMoves(position);
      const exact = empties(position) <= 6 || legal.length === 0;
      const moves = legal.map((move) => {
        const score = exact ? 0 - minimax(play(position, move)) : estimate(position);
        return { move, visits: 10, winRate: 0.5, score, exact };
      }).sort((a, b) => b.score - a.score);
      return {
        best: moves[0]?.move ?? null,
        score: moves[0]?.score ?? finalScore(position),
        exact,
        winRate: 0.5,
        moves,
        principalLine: moves.slice(0, 1).map(({ move }) => move),
        simulations: 10 * moves.length,
        seconds: 0.25,
        early: false,
      };
    },
  };
  return { engine, calls };
}

export async function* streamOf(lines: readonly string[]) {
  yield* lines;
}
