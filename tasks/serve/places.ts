import { tryLater } from "./refusal.ts";

/** Bounds the work that has been accepted. It never makes anyone wait. */
export class Places {
  #taken = 0;
  /** A running mean of how long a place is held. */
  #heldSeconds = 0;
  #closed: PromiseWithResolvers<void> | undefined;

  constructor(private readonly count: number, private readonly what: string) {}

  get taken(): number {
    return this.#taken;
  }

  /** Throws a refusal if there is none. */
  take(): Disposable {
    if (this.#closed) throw tryLater(503, "the server is stopping", 1);
    if (this.#taken >= this.count) {
      throw tryLater(
        429,
        `${this.count} ${this.what} are waiting already`,
        this.#heldSeconds / this.count,
      );
    }
    this.#taken++;
    const start = performance.now();
    return {
      [Symbol.dispose]: (): void => {
        this.#heldSeconds += ((performance.now() - start) / 1000 - this.#heldSeconds) / 8;
        if (--this.#taken === 0) this.#closed?.resolve();
      },
    };
  }

  /** Gives out no more, and resolves when all have come back. */
  close(): Promise<void> {
    this.#closed ??= Promise.withResolvers();
    if (this.#taken === 0) this.#closed.resolve();
    return this.#closed.promise;
  }
}
