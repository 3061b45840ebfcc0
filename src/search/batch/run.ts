/**
 * Searches until a limit is met. Sequential halving must know its budget in advance, so a search
 * that is ended by time or by a signal runs in rounds, each sized by the speed of the last.
 */
import type { Batch } from "../../runtime/buffer_set.ts";
import type { Limits, StopReason } from "../policy/limits.ts";
import { choicesIn, type RootChoice } from "./choices.ts";
import { Round } from "./games.ts";
import { REPORT } from "./layout.ts";
import { MAX_SIMULATIONS } from "./options.ts";
import type { ForestPlan } from "./plan.ts";
import type { Searcher } from "./searcher.ts";

/** How far a forest's search has come. */
export interface ForestProgress {
  /** The simulations that this call has completed at every root. */
  readonly simulations: number;
  /** Wall time since the call began. */
  readonly seconds: number;
}

/** The outcome of {@linkcode Forest.run}. */
export interface ForestResult extends ForestProgress {
  /** One for each position. */
  readonly roots: RootChoice[];
  /** Why it ended. `"proven"` means that no root was left with anything to find out. */
  readonly reason: StopReason;
}

const FIRST_ROUND = 16;
const GROWTH = 8;
/**
 * A round is planned to take only this share of the remaining time, since simulations slow down as
 * trees deepen.
 */
const PLANNED_SHARE = 0.9;
/**
 * After an abort, an evaluator on the host gets this long to answer, so that the results so far can
 * still be returned.
 */
const GRACE_MS = 1000;

function afterGrace(signal: AbortSignal | undefined, owner: DisposableStack): AbortSignal {
  const late = new AbortController();
  const onAbort = (): void =>
    void owner.adopt(
      setTimeout(() => late.abort(signal!.reason), GRACE_MS),
      (id) => clearTimeout(id),
    );
  signal?.addEventListener("abort", onAbort);
  owner.defer(() => signal?.removeEventListener("abort", onAbort));
  if (signal?.aborted) onAbort();
  return late.signal;
}

interface Job {
  readonly plan: ForestPlan;
  /** How many roots have positions. */
  readonly count: number;
  readonly totals: { simulations: number };
  /** Chooses the moves, and reads what `choicesIn` takes. */
  readonly deciding: Batch;
  /** Aborts the search at once and throws. The limits' own signal instead ends it with results. */
  readonly abandon?: AbortSignal;
}

export async function runForest(
  searcher: Searcher,
  { plan, count, totals, deciding, abandon }: Job,
  { simulations: wanted = Infinity, timeMs = Infinity, signal, onProgress }: Limits<ForestProgress>,
): Promise<ForestResult> {
  using owned = new DisposableStack();
  const startedAt = performance.now();
  const deadline = startedAt + timeMs;
  const progress = (simulations: number): ForestProgress => (
    { simulations, seconds: (performance.now() - startedAt) / 1000 }
  );
  let done = 0;
  const control = {
    signal: abandon ?? (plan.kind === "host" ? afterGrace(signal, owned) : undefined),
    isDue: () => signal?.aborted || performance.now() >= deadline,
    onStep: (simulations: number) => onProgress?.(progress(done + simulations)),
  };
  let size = wanted < Infinity && timeMs === Infinity ? MAX_SIMULATIONS : FIRST_ROUND;
  for (let isLast = false;;) {
    const roundAt = performance.now();
    searcher.configure({ simulations: size = Math.min(size, wanted - done) });
    const outputs = await (await searcher.search(deciding, control)).wait();
    const roots = choicesIn(plan, outputs, { count, earlier: done });
    const round = new Round(plan, outputs[0]);
    const made = roots.flatMap(({ policy }, root) =>
      policy ? round.word(root, REPORT.simulations) : []
    );
    totals.simulations += made.reduce((sum, each) => sum + each, 0);
    done += made.reduce((least, each) => Math.min(least, each), made[0] ?? 0);
    const now = performance.now();
    const affordable = Math.floor(PLANNED_SHARE * size * (deadline - now) / (now - roundAt));
    const reason = done >= wanted
      ? "simulations"
      : roots.every(({ proven }) => proven !== false)
      ? "proven"
      : signal?.aborted
      ? "aborted"
      : isLast || affordable < 1
      ? "time"
      : undefined;
    onProgress?.(progress(done));
    if (reason) return { ...progress(done), roots, reason };
    const grown = Math.min(GROWTH * size, MAX_SIMULATIONS);
    // When the remaining time is under two more rounds, it is spent as one. A short last round
    // would compare only a few of the candidates.
    [size, isLast] = affordable > 2 * grown || grown === MAX_SIMULATIONS && affordable > grown
      ? [grown, false]
      : [Math.min(affordable, MAX_SIMULATIONS), true];
  }
}
