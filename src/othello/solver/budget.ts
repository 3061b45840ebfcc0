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
  /** Without it, the moves that the solver only refutes are scored by their evaluations. */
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
/** What the solver needs beyond its estimate. */
const SPARE_STEPS = 256;
/** The tree scores the moves that the solver only refutes, and plays if the solver has no time. */
const SEARCH_SHARE = 1 / 4;
/** Enough to put the moves in a fair order. */
const BRIEF_SIMULATIONS = 256;
/** Enough for a fair move, where a proof may fall short. */
const SOUND_SIMULATIONS = 8192;
/** So few empty squares take little longer than a readback, and are solved whatever the limits. */
const ALWAYS_SOLVED = 12;
/** Turns double from this length, so that a long analysis improves every score as it goes. */
const FIRST_TURN_MS = 1000;
/** In less time than this, the readbacks of two searches would leave none for the second. */
const LEAST_TURN_MS = 80;

/** Where a proof would take no more than this many times the time, most lines reach the last squares. */
const LATE_LOAD = 32;
/** An analysis that only a signal ends is planned as if it lasted this long. */
const LONGEST_PLAN_MS = 600_000;

/** The typical time for a proof. */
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
