/** When a search ends, in the same words for both kinds. */
import { InputError } from "../../gpu/errors.ts";
import { between, checkOptions, whole } from "../../gpu/options.ts";
import { CALL_RULES } from "../../gpu/progress.ts";

/** The moves after which any game is cut off, unless a call says otherwise. */
export const DEFAULT_MAX_MOVES = 10_000;

/** Why a search ended. `"early"` means that memory ran out with enough visits to move. */
export type StopReason = "simulations" | "time" | "aborted" | "proven" | "early";

/** A search ends at the first limit that is met. With none, it makes its options' `simulations`. */
export interface Limits<Progress> {
  /** How many simulations to add, at each root. */
  readonly simulations?: number;
  /** Wall time in milliseconds, readback included. */
  readonly timeMs?: number;
  /** Ends the search soon, with the results so far. */
  readonly signal?: AbortSignal;
  /** Called after each step. */
  readonly onProgress?: (progress: Progress) => void;
}

/** `usual` is the number of simulations for a search with no limit. */
export function checkLimits<Progress>(
  given: Limits<Progress> | undefined,
  usual?: number,
): Limits<Progress> {
  const limits = checkOptions(given, {
    simulations: whole(1),
    timeMs: between(0, Infinity),
    ...CALL_RULES,
  });
  if (limits.simulations !== undefined || limits.timeMs !== undefined || limits.signal) {
    return limits;
  }
  if (usual !== undefined) return { ...limits, simulations: usual };
  throw new InputError("a search needs simulations, timeMs or a signal to end it");
}
