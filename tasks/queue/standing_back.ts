import { tell } from "../lib/terminal.ts";

const FIRST_DELAY_MS = 250;
const MAX_DELAY_MS = 30_000;
const MAX_PAUSE_MS = 10_000;
/** By then other workers have had about eight seconds to take the job. */
const REFUSALS_TO_GIVE_UP = 6;
const MAX_REMEMBERED = 100_000;

interface Pausable {
  pause(doNotWaitForJobs: boolean): Promise<void>;
  resume(): Promise<void>;
}

/** What a worker does about its own faults: it leaves the job to others, and the queue for a while. */
export class StandingBack implements Disposable {
  readonly #refusals = new Map<string, number>();
  #pauseMs = 0;
  #timer: ReturnType<typeof setTimeout> | undefined;
  #lastReason = "";

  constructor(private readonly worker: Pausable) {}

  /** Gives how long the job should rest before a worker gets it again. */
  refuse(id: string, reason: string): number {
    const before = this.#refusals.get(id) ?? 0;
    if (this.#refusals.size === MAX_REMEMBERED) this.#refusals.clear();
    this.#refusals.set(id, before + 1);
    if (reason !== this.#lastReason) {
      tell(`Standing back, and leaving jobs to other workers: ${reason}`);
    }
    this.#lastReason = reason;
    // One job that keeps coming round must not keep the worker from the rest.
    if (before === 0 && this.#timer === undefined) this.#pause();
    return Math.min(FIRST_DELAY_MS * 2 ** before, MAX_DELAY_MS);
  }

  succeeded(): void {
    this.#pauseMs = 0;
  }

  /** The jobs that are not worth waiting for here. Some may have ended elsewhere. */
  hopeless(): string[] {
    return [...this.#refusals].filter(([, count]) => count >= REFUSALS_TO_GIVE_UP).map(([id]) =>
      id
    );
  }

  [Symbol.dispose](): void {
    clearTimeout(this.#timer);
  }

  #pause(): void {
    this.#pauseMs = Math.min(2 * (this.#pauseMs || FIRST_DELAY_MS), MAX_PAUSE_MS);
    this.worker.pause(true).catch(() => {});
    this.#timer = setTimeout(() => {
      this.#timer = undefined;
      this.worker.resume().catch(() => {});
    }, this.#pauseMs);
  }
}
