/** Decides when an endgame is worth solving, and how the search and the solver share the limits. */

export interface Budget {
  /** A time on the clock of `performance.now()`, or infinity. */
  readonly deadline: number;
  readonly simulations?: number;
}

export interface Shares {
  readonly search: Budget;
  readonly solver: { readonly deadline: number; readonly steps: number };
}

// Rough speeds of the software adapter. A poor estimate wastes time but never changes a proof.
const SIMULATIONS_PER_MS = 400;
const STEP_MS = 4;
/** What the solver needs beyond its estimate: a few dozen rounds for each question. */
const SPARE_STEPS = 64;
/** The search gives the solver its first guesses, and the move if the solver runs out of time. */
const SEARCH_SHARE = 1 / 4;
const MIN_SIMULATIONS = 1024;

/** The typical time to prove who wins. */
function expectedMs(empties: number): number {
  return 90 * 2.5 ** (empties - 18);
}

/** Returns nothing when the search should have the whole budget. */
export function shareBudget(empties: number, whole: Budget): Shares | undefined {
  const { deadline, simulations = Infinity } = whole;
  const now = performance.now();
  const needed = expectedMs(empties);
  if (needed > Math.min(deadline - now, simulations / SIMULATIONS_PER_MS)) return undefined;
  const useful = Math.max(MIN_SIMULATIONS, Math.round(needed * SIMULATIONS_PER_MS / 2));
  return {
    search: {
      deadline: now + (deadline - now) * SEARCH_SHARE,
      simulations: Math.min(simulations, useful, Number.MAX_SAFE_INTEGER),
    },
    solver: { deadline, steps: SPARE_STEPS + simulations / SIMULATIONS_PER_MS / STEP_MS },
  };
}
