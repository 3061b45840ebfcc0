/** Sharpens a search's analysis with whatever the solver proves within its limits. */
import { type Analysis, certainWinRate, type MoveAnalysis, ranked } from "../analysis.ts";
import { finalScore, isOver, play, type Position } from "../board.ts";
import { type Answer, QUERIES } from "./layout.ts";
import type { Solver, SolverLimits } from "./solver.ts";

interface ProofOptions extends Omit<SolverLimits, "onProgress"> {
  readonly allMoves?: boolean;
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

async function proveOtherMoves(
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

/** The score and a best move come first, then the best line, and last the other moves. */
export async function prove(
  solver: Solver,
  { position, estimate }: { position: Position; estimate: Analysis },
  options: ProofOptions,
): Promise<Analysis> {
  const { allMoves, onProgress, ...limits } = options;
  const merged = ([answer]: readonly Answer[]): Analysis => withPositionAnswer(estimate, answer);
  const { score: guess, best } = estimate;
  await solver.pose([{ position, guess, likelyMove: best!, wholeLine: true }]);
  const answers = await solver.run({ ...limits, onProgress: (now) => onProgress?.(merged(now)) });
  const solved = merged(answers);
  if (!allMoves || !solved.exact) return solved;
  return await proveOtherMoves(solver, { position, solved }, options);
}
