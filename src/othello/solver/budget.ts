/** Decides how the tree search and the solver share the limits of an analysis. */

export interface Budget {
  /** A time on the clock of `performance.now()`, or infinity. */
  readonly deadline: number;
  readonly simulations?: number;
}

/** When the solver's selective search chooses a move that cannot be proven in time. */
export type AlphaBeta = "always" | "late" | "never";

/** The tree search goes first, and then the solver. */
export interface Turn {
  /**
   * The tree search's limits. Without them, moves other than the best get their static evaluations.
   */
  readonly search?: Budget;
  readonly solver: { readonly deadline: number; readonly steps?: number };
  /** Whether the search is so brief that the solver need not wait for its result. */
  readonly together?: boolean;
}

export interface Shares {
  /** Each is planned when it is asked for, from the time that is then left. */
  readonly turns: Iterable<Turn>;
  /** The limits for whatever follows a proof. */
  readonly rest: Turn["solver"];
  /** Whether the solver's nodes count among the simulations, which then have no limit. */
  readonly countsNodes?: boolean;
}

// Rough speeds of the software adapter. A poor estimate wastes time but never changes a proof.
const SIMULATIONS_PER_MS = 400;
const STEP_MS = 4;
/** Under a limit in simulations, the solver gets this many dispatches beyond its estimated need. */
const SPARE_STEPS = 256;
/**
 * The tree search's share of the time. It scores the moves for which the solver finds only upper
 * bounds, and chooses the move if the solver finishes no search.
 */
const SEARCH_SHARE = 1 / 4;
/** This many simulations order the moves reasonably when a proof is certain to follow. */
const BRIEF_SIMULATIONS = 256;
/** This many simulations choose a reasonable move in case the proof runs out of time. */
const SOUND_SIMULATIONS = 8192;
/**
 * With at most this many empty squares a proof takes little longer than a readback, so it runs
 * whatever the limits.
 */
const ALWAYS_SOLVED = 12;
/**
 * The two searches alternate in turns that double from this length, so that a long analysis keeps
 * improving every move's score.
 */
const FIRST_TURN_MS = 1000;
/**
 * With less time than this, readbacks would use up the solver's turn, so the tree search runs
 * alone.
 */
const LEAST_TURN_MS = 80;

/**
 * The solver chooses the move once a proof would take at most this many times the available time,
 * because most lines of a selective search then reach the endgame.
 */
const LATE_LOAD = 32;
/** An analysis that only a signal ends is planned as if it lasted this long. */
const LONGEST_PLAN_MS = 600_000;

/**
 * The typical time of a proof on the software adapter. The same estimate is used on every adapter.
 */
function expectedMs(empties: number): number {
  return 130 * 2.4 ** (empties - 20);
}

function* alternating(deadline: number): Generator<Turn> {
  for (let length = FIRST_TURN_MS;; length *= 2) {
    const now = performance.now();
    const end = deadline - now < 2 * length ? deadline : now + length;
    yield { search: { deadline: now + (end - now) * SEARCH_SHARE }, solver: { deadline: end } };
    if (end === deadline) return;
  }
}

/** Returns nothing when the tree search should have the whole budget. */
export function shareBudget(
  empties: number,
  { deadline, simulations = Infinity }: Budget,
  { alphaBeta, allMoves }: { alphaBeta: AlphaBeta; allMoves?: boolean },
): Shares | undefined {
  const now = performance.now();
  const once = (search: Budget, solver: Turn["solver"], together = false): Shares => (
    { turns: [{ search, solver, together }], rest: solver }
  );
  const selective = simulations === Infinity && alphaBeta !== "never";
  const solverAlone = (solver: Turn["solver"]): Shares => (
    { turns: [{ solver, together: true }], rest: solver, countsNodes: true }
  );
  if (empties <= ALWAYS_SOLVED) {
    const brief = { deadline, simulations: Math.min(simulations, BRIEF_SIMULATIONS) };
    return selective
      ? solverAlone({ deadline: Infinity })
      : once(brief, { deadline: Infinity }, true);
  }
  const available = Math.min(deadline - now, simulations / SIMULATIONS_PER_MS, LONGEST_PLAN_MS);
  const needed = expectedMs(empties);
  const late = needed <= LATE_LOAD * available;
  if (selective && (alphaBeta === "always" || late)) {
    const soon = needed < SEARCH_SHARE * Math.min(available, FIRST_TURN_MS);
    if (!allMoves || soon) return solverAlone({ deadline });
    if (available < LEAST_TURN_MS) return undefined;
    return { turns: alternating(deadline), rest: { deadline }, countsNodes: true };
  }
  if (needed > available) return undefined;
  const useful = Math.max(SOUND_SIMULATIONS, Math.round(needed * SIMULATIONS_PER_MS / 16));
  return once({
    deadline: now + (deadline - now) * SEARCH_SHARE,
    simulations: Math.min(simulations, useful, Number.MAX_SAFE_INTEGER),
  }, { deadline, steps: SPARE_STEPS + simulations / SIMULATIONS_PER_MS / STEP_MS });
}
