import {
  DeviceExhaustedError,
  DeviceLostError,
  OutOfMemoryError,
  UsageError,
} from "../../gpu/errors.ts";
import type { Gpu } from "../../gpu/gpu.ts";
import { Budget, type Resident } from "../../runtime/scheduler/budget.ts";
import type { ProvingKey } from "../formats/zkey.ts";
import { type FitOptions, FittedKey } from "./fitted_key.ts";
import { DEFAULT_MEMORY_BYTES, heldBytes, nearestPlan, planMemory } from "./memory_plan.ts";

export type KeyId = string | number;

/** A key that a caller wants on the device. */
export interface WantedKey extends Omit<FitOptions, "memoryBytes" | "makeRoom"> {
  readonly id: KeyId;
  /** Called only if the key is not on the device. */
  read(): ProvingKey | Promise<ProvingKey>;
}

/** A shortage may be another program's doing, and pass. Finding that it has not costs one reload. */
const SHORTAGE_MS = 600_000;

interface Entry extends Resident {
  readonly key: ProvingKey;
  loaded?: FittedKey;
}

/**
 * A device and the keys that stay on it. Everything that proves without a `Gpu` of the caller's
 * goes through here. The device is opened on demand, and again after it is lost. When the keys exceed
 * the budget together, the one that was used longest ago makes room. Calls must not overlap.
 */
export class KeyCache implements Disposable {
  readonly #entries = new Map<KeyId, Entry>();
  #budget: Budget;
  #opening: Promise<Gpu> | undefined;
  #gpu: Gpu | undefined;
  #shortageAt = 0;
  #closed = false;

  constructor(
    private readonly openGpu: () => Promise<Gpu>,
    private readonly memoryBytes = DEFAULT_MEMORY_BYTES,
  ) {
    this.#budget = new Budget(memoryBytes);
  }

  /** The current device. */
  async open(): Promise<Gpu> {
    if (this.#closed) throw new UsageError("the prover has been disposed of");
    return this.#gpu ??= await (this.#opening = this.openGpu());
  }

  /**
   * Runs `action` with the key on the device. If that is lost for lack of memory, it starts again on
   * a new one with half the budget. Any other loss is thrown, and the next call gets a new device.
   */
  async use<T>(wanted: WantedKey, action: (key: FittedKey) => T | Promise<T>): Promise<T> {
    await this.#restoreBudget();
    for (;;) {
      try {
        return await action(await this.#load(wanted));
      } catch (error) {
        if (!(error instanceof DeviceLostError)) throw error;
        const exhausted = error instanceof DeviceExhaustedError;
        const smaller = exhausted ? this.#smallerBudget(wanted) : this.#budget.capacity;
        // Having needed least and still failed, it is others who hold the memory, and they may go.
        this.#forgetDevice(smaller ?? this.memoryBytes);
        if (!exhausted) throw error;
        this.#shortageAt = Date.now();
        if (smaller !== undefined) continue;
        const message = "the device is out of memory, even for the smallest slices of this key";
        throw new OutOfMemoryError(message, { cause: error });
      }
    }
  }

  async evict(id: KeyId): Promise<void> {
    const entry = this.#entries.get(id);
    if (entry) await this.#budget.evict(entry);
  }

  /** Waits for the device first. A call that is under way fails at its next step. */
  async close(): Promise<void> {
    this.#closed = true;
    await (await this.#opening)?.close();
  }

  [Symbol.dispose](): void {
    this.#closed = true;
    this.#forgetDevice(0);
  }

  async #load(wanted: WantedKey): Promise<FittedKey> {
    const entry = this.#entries.get(wanted.id) ?? await this.#plan(wanted);
    await this.#budget.reserve({ bytes: 0, resident: entry });
    this.#entries.set(wanted.id, entry);
    const makeRoom = async (): Promise<boolean> => {
      const others = [...this.#entries.values()].filter((other) => other !== entry);
      for (const other of others) await this.#budget.evict(other);
      return others.length > 0;
    };
    try {
      const gpu = await this.open();
      return entry.loaded ??= await FittedKey.load(gpu, entry.key, {
        ...wanted,
        memoryBytes: Math.max(this.#budget.capacity, this.#leastBytes(entry.key, wanted)),
        makeRoom,
      });
    } catch (error) {
      if (!(error instanceof DeviceLostError)) await this.#budget.evict(entry);
      throw error;
    }
  }

  async #plan(wanted: WantedKey): Promise<Entry> {
    const key = await wanted.read();
    const gpu = await this.open();
    const { capacity } = this.#budget;
    // Only the user's budget refuses a key. One that a shortage has cut just makes the slices smaller.
    planMemory(gpu, key, { ...wanted, memoryBytes: this.memoryBytes });
    const plan = nearestPlan(gpu, key, { ...wanted, memoryBytes: capacity });
    const evict = (): void => {
      this.#entries.delete(wanted.id);
      entry.loaded?.[Symbol.dispose]();
    };
    const entry: Entry = { key, bytes: Math.min(heldBytes(plan), capacity), evict };
    return entry;
  }

  #leastBytes(key: ProvingKey, wanted: WantedKey): number {
    return heldBytes(nearestPlan(this.#gpu!, key, { ...wanted, memoryBytes: 0 }));
  }

  /** Half of what the device could not hold, unless that was already the least that works. */
  #smallerBudget(wanted: WantedKey): number | undefined {
    const entry = this.#entries.get(wanted.id);
    if (!entry) return undefined;
    const tried = [...this.#entries.values()].reduce((sum, { bytes }) => sum + bytes, 0);
    const least = this.#leastBytes(entry.key, wanted);
    return tried > least ? Math.max(least, Math.floor(tried / 2)) : undefined;
  }

  async #restoreBudget(): Promise<void> {
    const cut = this.#budget.capacity < this.memoryBytes;
    if (!cut || Date.now() < this.#shortageAt + SHORTAGE_MS) return;
    for (const id of this.#entries.keys()) await this.evict(id);
    this.#budget = new Budget(this.memoryBytes);
  }

  #forgetDevice(budgetBytes: number): void {
    this.#gpu?.[Symbol.dispose]();
    this.#gpu = this.#opening = undefined;
    this.#entries.clear();
    this.#budget = new Budget(budgetBytes);
  }
}
