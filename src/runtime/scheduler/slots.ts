/** One of a {@linkcode Slots}' places. Disposing of it twice is harmless. */
export interface Slot extends Disposable {
  /** Counts from 1, and the lowest free number is given out first. */
  readonly number: number;
}

/** A semaphore that serves its waiters in order. */
export class Slots {
  readonly #taken = new Set<number>();
  readonly #waiters = new Set<(slot: Slot) => void>();
  #vacancy: PromiseWithResolvers<void> | undefined;

  constructor(readonly count: number) {}

  async take(signal?: AbortSignal): Promise<Slot> {
    signal?.throwIfAborted();
    if (this.#taken.size < this.count) return this.#occupy();
    const { promise, resolve, reject } = Promise.withResolvers<Slot>();
    const giveUp = (): void => {
      if (this.#waiters.delete(resolve)) reject(signal?.reason);
    };
    this.#waiters.add(resolve);
    signal?.addEventListener("abort", giveUp);
    return await promise.finally(() => signal?.removeEventListener("abort", giveUp));
  }

  /** Resolves when a slot is free, without taking it. */
  async vacancy(): Promise<void> {
    while (this.#taken.size >= this.count) {
      await (this.#vacancy ??= Promise.withResolvers()).promise;
    }
  }

  #occupy(): Slot {
    let number = 1;
    while (this.#taken.has(number)) number++;
    this.#taken.add(number);
    let held = true;
    const release = (): void => {
      if (held) this.#vacate(number);
      held = false;
    };
    return { number, [Symbol.dispose]: release };
  }

  #vacate(number: number): void {
    this.#taken.delete(number);
    const [next] = this.#waiters;
    if (this.#waiters.delete(next)) return next(this.#occupy());
    this.#vacancy?.resolve();
    this.#vacancy = undefined;
  }
}
