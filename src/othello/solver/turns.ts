/** Runs the tree search and the solver on one position, and reports what they know together. */
import type { Analysis, ValueScale } from "../analysis.ts";
import type { Position } from "../board.ts";
import type { Budget, Shares } from "./budget.ts";
import { proveOtherMoves, withOpinion, withPositionAnswer } from "./prove.ts";
import type { Solver } from "./solver.ts";
import { type Answer, NO_ANSWER } from "./status.ts";

type OnProgress = (analysis: Analysis) => void;

export type TreeSearch = (budget: Budget, onProgress?: OnProgress) => Promise<Analysis>;

interface Searchers {
  readonly solver: Solver;
  readonly search: TreeSearch;
  readonly glance: () => Promise<Analysis>;
  readonly scale: ValueScale;
}

interface Job {
  readonly position: Position;
  readonly shares: Shares;
  readonly allMoves?: boolean;
  readonly signal?: AbortSignal;
  readonly onProgress?: OnProgress;
}

/** The score and a best move come first, then the best line, and last the other moves. */
export async function solveBeside(
  { solver, search, glance, scale }: Searchers,
  { position, shares, allMoves, signal, onProgress }: Job,
): Promise<Analysis> {
  let estimate: Analysis | undefined;
  let answer: Answer = NO_ANSWER;
  const merged = (tree: Analysis): Analysis => ({
    ...withPositionAnswer(answer.opinion ? withOpinion(tree, answer.opinion, scale) : tree, answer),
    simulations: tree.simulations + (shares.countsNodes ? solver.expansions : 0),
  });
  const show = (): void => estimate && onProgress?.(merged(estimate));

  async function searchFor(budget?: Budget): Promise<void> {
    const before = estimate?.simulations ?? 0;
    const adopt = (now: Analysis): void => {
      estimate = { ...now, simulations: before + now.simulations };
    };
    adopt(
      await (budget ? search(budget, onProgress && ((now) => (adopt(now), show()))) : glance()),
    );
  }

  await solver.pose([{ position, wholeLine: true }]);
  for (const turn of shares.turns) {
    const searching = searchFor(turn.search);
    if (!turn.together) await searching;
    const solving = solver.run({
      ...turn.solver,
      signal,
      onProgress: ([now]) => (answer = now, show()),
    });
    // Neither may be left running when the other fails.
    await Promise.allSettled([searching, solving]);
    await Promise.all([searching, solving]);
    if (answer.finished || signal?.aborted) break;
  }
  const solved = merged(estimate!);
  if (!allMoves || !solved.exact) return solved;
  return await proveOtherMoves(solver, { position, solved }, {
    ...shares.rest,
    signal,
    onProgress,
  });
}
