/** Random openings that leave neither side ahead, as those of XOT (Berg and Moreno) do. */
import { checkOptions, whole } from "../gpu/options.ts";
import { CALL_RULES } from "../gpu/progress.ts";
import { PASS, play, START } from "./board.ts";
import type { OthelloEngine } from "./engine.ts";
import { randomOpenings } from "./match/openings.ts";
import { OPENING_MOVES } from "./records/record.ts";

/** Options of {@linkcode balancedOpening}. */
export interface BalancedOpeningOptions {
  /**
   * From 0 to 2^32 − 1. The same seed tries the same openings.
   *
   * @default A random one.
   */
  readonly seed?: number;
  /** Ends the search with no opening. */
  readonly signal?: AbortSignal;
  /** Called after each opening that is tried, with how many have been. */
  readonly onProgress?: (progress: { readonly tries: number }) => void;
}

const LEVEL_DISCS = 2;
/** A glance sorts most out, and a longer search judges the rest. */
const SEARCHES = [[256, 2 * LEVEL_DISCS], [20_000, LEVEL_DISCS]] as const;
/** About one in ten is level, so only an evaluator that knows nothing gets this far. */
const MOST_TRIES = 300;

/**
 * Draws eight random moves from the start, after which the engine puts neither side more than two
 * discs ahead.
 *
 * @param engine Nothing else may use it meanwhile.
 * @param options The seed, and how to watch or stop the search.
 * @returns The moves, or nothing if `signal` ended the search or none of 300 openings was level.
 * @throws {InputError} when an option is misspelt or out of range.
 * @throws {UsageError} when the engine is busy with another call.
 */
export async function balancedOpening(
  engine: Pick<OthelloEngine, "analyze">,
  options: BalancedOpeningOptions = {},
): Promise<readonly number[] | undefined> {
  const { seed = Math.floor(Math.random() * 2 ** 32), signal, onProgress } = checkOptions(options, {
    seed: whole(0, 2 ** 32 - 1),
    ...CALL_RULES,
  });
  const openings = randomOpenings(OPENING_MOVES, seed);
  for (let tries = 0; tries < MOST_TRIES && !signal?.aborted; tries++) {
    const moves = openings.next().value;
    let level = !moves.includes(PASS);
    for (const [simulations, discs] of SEARCHES) {
      level &&= Math.abs(
        (await engine.analyze(moves.reduce(play, START), { simulations, signal })).score,
      ) <= discs;
    }
    onProgress?.({ tries: tries + 1 });
    if (level && !signal?.aborted) return moves;
  }
}
