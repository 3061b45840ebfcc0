/** Multiples of a key's points that are made beside its proofs, once it has made enough of them. */
import { UsageError } from "../../gpu/errors.ts";
import type { Gpu } from "../../gpu/gpu.ts";
import type { ByteSource } from "../../io/sources.ts";
import { longShare, type Witness } from "../formats/wtns.ts";
import type { KeyHeader, ProvingKey } from "../formats/zkey.ts";
import { type FitOptions, FittedKey } from "./fitted_key.ts";

/** The multiples cost about five proofs and save an eighth of each, so this many would have paid half. */
export const PROOFS_TO_EARN = 20;
/** On a device that is never idle, the work is spread over this many proofs. */
const PROOFS_TO_FINISH = 40;
/** By then they have been made, and have paid for themselves. */
export const PROOFS_TO_PROFIT = 100;
/** A pause that is longer than the hand-over between two jobs. */
const IDLE_MS = 50;
/** Under this size, a proof's time is not in its sums. */
const MIN_ROWS = 1 << 12;
/** A variable is in two sums of G1, and in one of G2 that costs three. */
const SUMS_PER_VARIABLE = 5;

/** What multiples would save of this proof, as a share of what they save if every value is long. */
export function worthOf({ variables, domainSize }: KeyHeader, witness: Witness): number {
  if (domainSize < MIN_ROWS) return 0;
  const witnessSums = SUMS_PER_VARIABLE * variables;
  return (domainSize + witnessSums * longShare(witness)) / (domainSize + witnessSums);
}

/** Loads a key a second time, with multiples. Each read of its points waits for a turn on the device. */
export class Precomputation implements Disposable {
  /** Set at the end: the key, or `null` if it failed or got no room for multiples. */
  outcome: FittedKey | null | undefined;
  readonly #pointBytes: number;
  /** The bytes of points that may be worked on although proofs are waiting. */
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

  /** Allows the next part, in return for a proof of this worth. */
  pay(worth: number): void {
    this.#allowance += worth * this.#pointBytes / PROOFS_TO_FINISH;
  }

  /** Unless its outcome has been taken over. */
  [Symbol.dispose](): void {
    this.#disposed = true;
    this.outcome?.[Symbol.dispose]();
  }

  async #turn(bytes: number): Promise<void> {
    // A key that runs out of memory later is read again, for a job that is waiting.
    if (this.outcome) return;
    // One part at a time, so that a job never waits behind more.
    await this.gpu.checked("precomputing", () => this.gpu.device.queue.onSubmittedWorkDone());
    do {
      // Timers also let a job that has arrived be heard.
      await new Promise((resolve) => setTimeout(resolve, this.#allowance > 0 ? 0 : IDLE_MS / 5));
      if (this.#disposed || this.gpu.lost) throw new UsageError("the key has been disposed of");
    } while (this.#allowance <= 0 && this.options.idleMs() < IDLE_MS);
    if (this.#allowance > 0) this.#allowance -= bytes;
  }
}
