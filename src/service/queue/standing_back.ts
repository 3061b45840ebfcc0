import type { Log } from "../jobs/faults.ts";

const FIRST_REST_MS = 250;
const MAX_REST_MS = 60_000;
/** After this many backoffs, other workers have had about eight seconds to take the job. */
const FAILURES_TO_GIVE_UP = 6;
/** The jobs that a worker passes on before it pauses, unless it meets one again sooner. */
const MAX_PASSED = 50;
const MAX_REMEMBERED = 100_000;

interface Failure {
  readonly reason: string;
  readonly count: number;
  readonly until: number;
}

/** A job, and the key that it needs. */
export interface Attempt {
  readonly id: string;
  readonly key: string;
}

/**
 * Exponential backoff, by job and by key, after faults of this worker's own. A job that is backed
 * off goes straight to the back of the queue, where another worker can take it.
 */
export class StandingBack {
  /** By job or by key. */
  readonly #failures = new Map<string, Failure>();
  /** The key of each job that has been passed on. */
  readonly #keys = new Map<string, string>();
  readonly #passed = new Set<string>();
  #lapped = false;
  #lastReason = "";
  /** The key that failed last, unless a job has been proved since. */
  #failingKey: string | undefined;

  constructor(private readonly log: Log) {}

  /** Why this worker will not try the job now, if it will not. */
  excuse({ id, key }: Attempt): string | undefined {
    return this.#resting(id) ?? this.#resting(key);
  }

  /** Whether the latest attempt failed, and its key's backoff has not ended. */
  get resting(): boolean {
    return this.#failingKey !== undefined && this.#resting(this.#failingKey) !== undefined;
  }

  /** Only a job's first failure counts against its key, so one bad job does not block the rest. */
  failed({ id, key }: Attempt, reason: string, { loaded }: { loaded: boolean }): void {
    if (!loaded || !this.#failures.has(id)) this.#count(this.#failingKey = key, reason);
    if (loaded) this.#count(id, reason);
    if (reason !== this.#lastReason) {
      this.log(`Standing back, and leaving jobs to other workers: ${reason}`);
    }
    this.#lastReason = reason;
  }

  succeeded({ id, key }: Attempt): void {
    for (const subject of [id, key]) this.#failures.delete(subject);
    this.#keys.delete(id);
    this.#failingKey = undefined;
  }

  passOn({ id, key }: Attempt): void {
    if (this.#keys.size === MAX_REMEMBERED) this.#keys.clear();
    this.#keys.set(id, key);
    this.#lapped ||= this.#passed.has(id) || this.#passed.size === MAX_PASSED;
    this.#passed.add(id);
  }

  /** True once after each full cycle through the jobs that this worker passes on. */
  finishLap(): boolean {
    if (!this.#lapped) return false;
    this.#lapped = false;
    this.#passed.clear();
    return true;
  }

  /** The jobs that are not worth waiting for here. Some may have ended elsewhere. */
  hopeless(): string[] {
    const givenUp = (subject: string): boolean =>
      (this.#failures.get(subject)?.count ?? 0) >= FAILURES_TO_GIVE_UP;
    return [...this.#keys].filter((subjects) => subjects.some(givenUp)).map(([id]) => id);
  }

  #resting(subject: string): string | undefined {
    const failure = this.#failures.get(subject);
    return failure && performance.now() < failure.until ? failure.reason : undefined;
  }

  #count(subject: string, reason: string): void {
    // Concurrent jobs fail from the same cause, which should count once.
    if (this.#resting(subject)) return;
    const before = this.#failures.get(subject)?.count ?? 0;
    if (this.#failures.size === MAX_REMEMBERED) this.#failures.clear();
    const until = performance.now() + Math.min(FIRST_REST_MS * 2 ** before, MAX_REST_MS);
    this.#failures.set(subject, { reason, count: before + 1, until });
  }
}
