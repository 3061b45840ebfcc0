/** What a Worker has made from each key. A failure is not kept, so the next call tries again. */
export class KeyCache<T> {
  readonly #entries = new Map<number, Promise<T>>();

  get(id: number, make: () => Promise<T>): Promise<T> {
    let entry = this.#entries.get(id);
    if (!entry) {
      this.#entries.set(id, entry = make());
      entry.catch(() => this.#entries.delete(id));
    }
    return entry;
  }

  /** Removes an entry and gives it back. */
  async take(id: number): Promise<T | undefined> {
    const entry = this.#entries.get(id);
    this.#entries.delete(id);
    return await entry;
  }
}
