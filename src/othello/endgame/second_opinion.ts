/** Checks a search's move with selective solves, which prove nothing but see to the end of the game. */
import { type Analysis, ranked } from "../analysis.ts";
import type { Position } from "../board.ts";
import type { Answer } from "./layout.ts";
import type { Solver, SolverLimits } from "./solver.ts";

/** With a larger lead than this, the search is seldom wrong about who wins. */
const CLOSE_DISCS = 7;

export function isClose({ score, moves }: Analysis): boolean {
  return moves.length > 1 && Math.abs(score) < CLOSE_DISCS;
}

/** The search's own move is tried first, so another is found only if that one falls short. */
function withLikelyAnswer(estimate: Analysis, { lower, line: [best] }: Answer): Analysis {
  if (best === estimate.best) return estimate;
  const score = Math.max(lower, estimate.moves.find(({ move }) => move === best)!.score);
  const moves = estimate.moves.map((each) => each.move === best ? { ...each, score } : each);
  return { ...ranked(estimate, moves, best), principalLine: [best] };
}

/** Tries ever wider margins while the limits allow, and believes the last that finds a move. */
export async function secondOpinion(
  solver: Solver,
  { position, estimate }: { position: Position; estimate: Analysis },
  { margins, ...limits }: Omit<SolverLimits, "onProgress"> & { margins: readonly number[] },
): Promise<Analysis> {
  let opinion = estimate;
  for (const margin of margins) {
    const question = { position, guess: opinion.score, likelyMove: opinion.best! };
    await solver.pose([{ ...question, winnerOnly: true }], margin);
    const [answer] = await solver.run(limits);
    if (answer.line.length > 0) opinion = withLikelyAnswer(estimate, answer);
    if (!answer.finished) break;
  }
  return opinion;
}
