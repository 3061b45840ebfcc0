/** Precomputes multiples of a much-used key's points in the background, between its proofs. */
import { UsageError } from "../../gpu/errors.ts";
import type { Gpu } from "../../gpu/gpu.ts";
import type { ByteSource } from "../../io/sources.ts";
import { longShare, type Witness } from "../formats/wtns.ts";
import type { KeyHeader, ProvingKey } from "../formats/zkey.ts";
import { type FitOptions, FittedKey } from "./fitted_key.ts";

/**
 * The proofs that a key makes before its precomputation starts. That costs about five proofs and
 * saves an eighth of each, so by this many it would have repaid half of its cost.
 */
export const PROOFS_TO_EARN = 20;
/** On a device that is never idle, the work is spread over this many proofs. */
const PROOFS_TO_FINISH = 40;
/** After this many proofs the multiples have been made, and have repaid their cost. */
export const PROOFS_TO_PROFIT = 100;
/** The device counts as idle after this long, which exceeds the gap between back-to-back jobs. */
const IDLE_MS = 50;
/** With a smaller domain the MSMs are too little of a proof's time for multiples to help. */
const MIN_ROWS = 1 << 12;
/** Each variable is a scalar in two G1 MSMs, and in the G2 MSM, which costs as much as three. */
const SUMS_PER_VARIABLE = 5;

/**
 * What multiples would save on this proof, relative to one whose witness is all full-width values.
 */
export function worthOf({ variables, domainSize }: KeyHeader, witness: Witness): number {
  if (domainSize < MIN_ROWS) return 0;
  const witnessSums = SUMS_PER_VARIABLE * variables;
  return (domainSize + witnessSums * longShare(witness)) / (domainSize + witnessSums);
}

/**
 * Loads a second copy of a key, with multiples. Its reads of the points are throttled, so that the
 * work runs only while the device is idle or as far as `pay` allows.
 */
export class Precomputation implements Disposable {
  /** Set at the end: the key, or `null` if it failed or got no room for multiples. */
  outcome: FittedKey | null | undefined;
  readonly #pointBytes: number;
  /** How many bytes of points may still be processed while the device is busy with proofs. */
  #allowance = 0;
  #disposed = false;

  /** `idleMs` tells for how long the device has had no job. */
  constructor(
    private readonly gpu: Gpu,
    key: ProvingKey,
    private readonly options: FitOptions & { idleMs(): number },
  ) {
    const { a, b2, c, h } = key;
    this.#pointBytes = a.size + b2.size + c.size + h.size;
    const paced = (points: ByteSource): ByteSource => ({
      size: points.size,
      read: async (offset, length, spare) => {
        await this.#turn(length);
        return await points.read(offset, length, spare);
      },
    });
    const slowKey = { ...key, a: paced(a), b2: paced(b2), c: paced(c), h: paced(h) };
    FittedKey.load(gpu, slowKey, { ...options, precompute: true }).then((loaded) => {
      const wanted = !this.#disposed && loaded.plan.copies > 1;
      if (!wanted) loaded[Symbol.dispose]();
      this.outcome = wanted ? loaded : null;
    }, () => this.outcome = null);
  }

  /**
   * Called after each proof, with its `worthOf`, so that the work also advances under steady load.
   */
  pay(worth: number): void {
    this.#allowance += worth * this.#pointBytes / PROOFS_TO_FINISH;
  }

  /** Stops the work and frees its result. Do not call it once `outcome` has been put to use. */
  [Symbol.dispose](): void {
    this.#disposed = true;
    this.outcome?.[Symbol.dispose]();
  }

  async #turn(bytes: number): Promise<void> {
    // Later reads are reloads after running out of memory. A job waits for those, so they go at
    // once.
    if (this.outcome) return;
    // Waits for the previous part, so that a job never queues behind more than one.
    await this.gpu.checked("precomputing", () => this.gpu.device.queue.onSubmittedWorkDone());
    do {
      // Even a timer of 0 ms lets the event loop receive a job that has just arrived.
      await new Promise((resolve) => setTimeout(resolve, this.#allowance > 0 ? 0 : IDLE_MS / 5));
      if (this.#disposed || this.gpu.lost) throw new UsageError("the key has been disposed of");
    } while (this.#allowance <= 0 && this.options.idleMs() < IDLE_MS);
    if (this.#allowance > 0) this.#allowance -= bytes;
  }
}
