/** Sharpens the tree search's analysis with what the solver has found. */
import {
  type Analysis,
  certainWinRate,
  type MoveAnalysis,
  ranked,
  valueOf,
  type ValueScale,
} from "../analysis.ts";
import { finalScore, isOver, play, type Position } from "../board.ts";
import type { Solver, SolverLimits } from "./solver.ts";
import { type Answer, type Opinion, QUERIES } from "./status.ts";

interface ProofOptions extends Omit<SolverLimits, "onProgress"> {
  readonly onProgress?: (analysis: Analysis) => void;
}

type Bounds = Pick<Answer, "lower" | "upper">;

function bounded(move: MoveAnalysis, { lower, upper }: Bounds): MoveAnalysis {
  if (move.exact) return move;
  // Adding zero turns a negative zero into a plain one.
  const score = Math.min(Math.max(move.score, lower), upper) + 0;
  const settled = Math.sign(lower) === Math.sign(upper);
  const winRate = settled ? certainWinRate(score) : move.winRate;
  return { ...move, score, winRate, exact: lower === upper };
}

/**
 * Adopts the selective search's move and score. The other moves keep their distances from that move
 * in `estimate`, so all scores shift by the same amount.
 */
export function withOpinion(
  estimate: Analysis,
  { score, line }: Opinion,
  scale: ValueScale,
): Analysis {
  const shift = score - estimate.moves.find(({ move }) => move === line[0])!.score;
  const moves = estimate.moves.map((move) => {
    const shifted = move.move === line[0] ? score : Math.min(Math.max(move.score + shift, -64), 64);
    const certain = move.winRate === certainWinRate(shifted) && shifted !== 0;
    return { ...move, score: shifted, winRate: certain ? move.winRate : valueOf(shifted, scale) };
  });
  return { ...ranked(estimate, moves, line[0]), principalLine: line };
}

export function withPositionAnswer(estimate: Analysis, { lower, upper, line }: Answer): Analysis {
  const exact = line.length > 0 && lower === upper;
  // A move that is sure not to lose is worth more than one that only looks better.
  const adopted = line.length > 0 && (exact || lower >= Math.min(0, estimate.score));
  const best = adopted ? line[0] : estimate.best!;
  const moves = estimate.moves.map((move) =>
    bounded(move, { lower: move.move === line[0] ? lower : -64, upper })
  );
  const principalLine = exact || best !== estimate.best ? line : estimate.principalLine;
  return { ...ranked(estimate, moves, best), exact, principalLine };
}

/** The bounds are those of the positions after the moves, and so from the foe's side. */
function withMoveBounds(solved: Analysis, replies: ReadonlyMap<number, Bounds>): Analysis {
  const moves = solved.moves.map((move) => {
    const reply = replies.get(move.move);
    if (!reply) return move;
    return bounded(move, { lower: -reply.upper, upper: Math.min(-reply.lower, solved.score) });
  });
  return ranked(solved, moves, solved.best!);
}

/** Solves every move but the best, whose score is proven. */
export async function proveOtherMoves(
  solver: Solver,
  { position, solved }: { position: Position; solved: Analysis },
  { onProgress, ...limits }: ProofOptions,
): Promise<Analysis> {
  const others = solved.moves.slice(1).map(({ move, score }) => (
    { move, position: play(position, move), guess: -score }
  ));
  const replies = new Map<number, Bounds>();
  for (const { move, position } of others.filter(({ position }) => isOver(position))) {
    replies.set(move, { lower: finalScore(position), upper: finalScore(position) });
  }
  const open = others.filter(({ move }) => !replies.has(move)).slice(0, QUERIES);
  const merged = (answers: readonly Answer[]): Analysis => {
    answers.forEach((answer, index) => replies.set(open[index].move, answer));
    return withMoveBounds(solved, replies);
  };
  await solver.pose(open);
  return merged(await solver.run({ ...limits, onProgress: (now) => onProgress?.(merged(now)) }));
}
