import type { JobState } from "./backend.ts";
import { tryLater } from "./refusal.ts";

/** Jobs whose clients come back for the result. */
export class PolledJobs {
  readonly #pending = new Map<string, AbortController>();
  /** In the order in which they ended, which is that of their expiry. */
  readonly #ended = new Map<string, { state: JobState; expiry: number }>();
  readonly #fetched = new Set<string>();

  constructor(private readonly limits: { max_results: number; keep_seconds: number }) {}

  /** The results that nobody has come for yet. */
  get unfetched(): number {
    this.#expire();
    return this.#ended.size - this.#fetched.size;
  }

  /** Refuses a job whose result would displace one that is unfetched. `remove` aborts the signal. */
  add(id: string): AbortSignal {
    if (this.#pending.size + this.unfetched >= this.limits.max_results) {
      throw tryLater(429, `${this.limits.max_results} results have not been fetched`, 5);
    }
    const controller = new AbortController();
    this.#pending.set(id, controller);
    return controller.signal;
  }

  /** A fetched result is evicted only here, so a request that is refused or cancelled evicts none. */
  end(id: string, state: JobState): void {
    if (!this.#pending.delete(id)) return;
    this.#expire();
    const [oldest] = this.#fetched;
    if (this.#ended.size >= this.limits.max_results) this.remove(oldest);
    this.#ended.set(id, { state, expiry: performance.now() + 1000 * this.limits.keep_seconds });
  }

  fetch(id: string): JobState | undefined {
    this.#expire();
    if (this.#pending.has(id)) return { status: "pending" };
    if (this.#ended.has(id)) this.#fetched.add(id);
    return this.#ended.get(id)?.state;
  }

  /** Tells whether there was such a job. */
  remove(id: string): boolean {
    this.#pending.get(id)?.abort();
    this.#fetched.delete(id);
    return this.#pending.delete(id) || this.#ended.delete(id);
  }

  #expire(): void {
    for (const [id, { expiry }] of this.#ended) {
      if (expiry > performance.now()) return;
      this.remove(id);
    }
  }
}
