import { tryLater } from "./refusal.ts";

/** Bounds the work that has been accepted. It never makes anyone wait. */
export class Admission {
  #admitted = 0;
  /** A running mean of how long admitted work takes. */
  #meanSeconds = 0;
  #closed = false;
  readonly #emptied = Promise.withResolvers<void>();

  constructor(private readonly limit: number, private readonly what: string) {}

  get admitted(): number {
    return this.#admitted;
  }

  /** Resolves when it is closed and all the work has ended. */
  get emptied(): Promise<void> {
    return this.#emptied.promise;
  }

  /** Throws a refusal if there is no room. The work counts until the result is disposed of. */
  admit(): Disposable {
    const { limit, what } = this;
    if (this.#closed) throw tryLater(503, "the server is stopping", 1);
    if (this.#admitted >= limit) {
      throw tryLater(429, `${limit} ${what} are waiting already`, this.#meanSeconds / limit);
    }
    this.#admitted++;
    const start = performance.now();
    return {
      [Symbol.dispose]: (): void => {
        this.#meanSeconds += ((performance.now() - start) / 1000 - this.#meanSeconds) / 8;
        if (--this.#admitted === 0 && this.#closed) this.#emptied.resolve();
      },
    };
  }

  close(): void {
    this.#closed = true;
    if (this.#admitted === 0) this.#emptied.resolve();
  }
}
