/** The values that were asked for most recently. A failure is not kept. */
export class Recent<T> {
  readonly #values = new Map<string, T>();

  constructor(private readonly capacity: number) {}

  async get(key: string, make: () => T | Promise<T>): Promise<T> {
    const value = this.#values.get(key) ?? await make();
    this.#values.delete(key);
    this.#values.set(key, value);
    const [oldest] = this.#values.keys();
    if (this.#values.size > this.capacity) this.#values.delete(oldest);
    return value;
  }
}
