/** Lets most work overlap, and some run with nothing beside it. Each starts in the order it came. */
export class Isolation {
  readonly #running = new Set<Promise<unknown>>();
  #barrier: Promise<unknown> = Promise.resolve();

  together<T>(action: () => Promise<T>): Promise<T> {
    const result = this.#barrier.then(action);
    const ended: Promise<unknown> = Promise.allSettled([result]).then(() =>
      this.#running.delete(ended)
    );
    this.#running.add(ended);
    return result;
  }

  alone<T>(action: () => Promise<T>): Promise<T> {
    const result = Promise.all([this.#barrier, ...this.#running]).then(action);
    this.#barrier = result.then(() => {}, () => {});
    return result;
  }
}
