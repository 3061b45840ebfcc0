import { OutOfMemoryError, requireInteger } from "../../gpu/errors.ts";

/** Device memory that outlives a job and is shared between jobs, such as a key or a model. */
export interface Resident {
  /** What it takes when it is loaded. */
  readonly bytes: number;
  /** Frees it to make room. The next device stage that claims it must load it again. */
  evict(): void | Promise<void>;
}

/** All the device memory that one run of the device stage needs. */
export interface Claim {
  /** What the run allocates for itself. */
  readonly bytes: number;
  /** What it needs to be loaded. One object is counted once, however many jobs claim it. */
  readonly resident?: Resident;
}

/**
 * Accounts for device memory. Only the holder of the device lock reserves, so whatever stands in
 * its way is either on its way to being released or an idle resident: no wait can be circular.
 */
export class Budget {
  /** The least recently claimed comes first. */
  readonly #residents = new Set<Resident>();
  #reserved = 0;
  #returned = Promise.withResolvers<void>();

  constructor(readonly capacity: number) {}

  /** Takes the whole claim or nothing. The function that it gives returns the claim's own bytes. */
  async reserve({ bytes, resident }: Claim): Promise<() => void> {
    const total = bytes + (resident?.bytes ?? 0);
    requireInteger("a claim's bytes", total, [0, Number.MAX_SAFE_INTEGER]);
    if (total > this.capacity) {
      throw new OutOfMemoryError(
        `the job needs ${total} bytes of device memory, but the budget is ${this.capacity}`,
      );
    }
    const others = [...this.#residents].filter((other) => other !== resident);
    let needed = others.reduce((sum, other) => sum + other.bytes, total);
    for (const other of others) {
      if (needed <= this.capacity) break;
      await this.evict(other);
      needed -= other.bytes;
    }
    while (needed + this.#reserved > this.capacity) await this.#returned.promise;

    if (resident) {
      this.#residents.delete(resident);
      this.#residents.add(resident);
    }
    this.#reserved += bytes;
    return (): void => {
      this.#reserved -= bytes;
      this.#returned.resolve();
      this.#returned = Promise.withResolvers();
    };
  }

  async evict(resident: Resident): Promise<void> {
    if (this.#residents.delete(resident)) await resident.evict();
  }

  /** After the loss of the device, which took the residents with it. */
  forgetResidents(): void {
    this.#residents.clear();
  }
}
