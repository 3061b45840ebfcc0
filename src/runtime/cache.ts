interface Entry<T> {
  readonly value: Promise<T>;
  users: number;
}

interface CacheOptions<T> {
  /** Past this many, the idle value that was used longest ago is deleted. */
  readonly capacity?: number;
  /** Called once for a deleted value, when its last user has finished. */
  release?(value: T): void;
}

/** Values that are slow to make, and that callers share. A failure is not kept. */
export class Cache<Id, T> implements Disposable {
  /** The least recently used comes first. */
  readonly #entries = new Map<Id, Entry<T>>();

  constructor(private readonly options: CacheOptions<T> = {}) {}

  /** The value is not released while `action` runs. */
  async use<Result>(
    id: Id,
    make: () => T | Promise<T>,
    action: (value: T) => Result | Promise<Result>,
  ): Promise<Result> {
    const entry = this.#entries.get(id) ?? this.#start(id, make);
    this.#entries.delete(id);
    this.#entries.set(id, entry);
    entry.users++;
    try {
      return await action(await entry.value);
    } finally {
      entry.users--;
      if (this.#entries.get(id) === entry) this.#trim();
      else this.#releaseIfIdle(entry);
    }
  }

  /** For values that need no release. */
  get(id: Id, make: () => T | Promise<T>): Promise<T> {
    return this.use(id, make, (value) => value);
  }

  delete(id: Id): void {
    const entry = this.#entries.get(id);
    this.#entries.delete(id);
    if (entry) this.#releaseIfIdle(entry);
  }

  [Symbol.dispose](): void {
    for (const id of this.#entries.keys()) this.delete(id);
  }

  #start(id: Id, make: () => T | Promise<T>): Entry<T> {
    const entry = { value: (async (): Promise<T> => await make())(), users: 0 };
    entry.value.catch(() => this.#entries.get(id) === entry && this.#entries.delete(id));
    return entry;
  }

  #trim(): void {
    const { capacity = Infinity } = this.options;
    for (const [id, { users }] of this.#entries) {
      if (this.#entries.size <= capacity) return;
      if (users === 0) this.delete(id);
    }
  }

  #releaseIfIdle({ value, users }: Entry<T>): void {
    if (users === 0) value.then(this.options.release, () => {});
  }
}
