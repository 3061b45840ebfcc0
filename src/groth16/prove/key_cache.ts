import {
  DeviceExhaustedError,
  DeviceLostError,
  OutOfMemoryError,
  UsageError,
} from "../../gpu/errors.ts";
import type { Gpu } from "../../gpu/gpu.ts";
import { Budget, type Resident } from "../../runtime/scheduler/budget.ts";
import type { KeyHeader, ProvingKey } from "../formats/zkey.ts";
import { type FitOptions, FittedKey } from "./fitted_key.ts";
import { DEFAULT_MEMORY_BYTES, heldBytes, nearestPlan, planMemory } from "./memory_plan.ts";
import { Precomputation, PROOFS_TO_EARN } from "./precomputation.ts";

export type KeyId = string | number;

/** A key that a caller wants on the device. */
export interface WantedKey extends Omit<FitOptions, "memoryBytes" | "makeRoom"> {
  readonly id: KeyId;
  /** Called only if the key is not on the device. */
  read(): ProvingKey | Promise<ProvingKey>;
  /**
   * How much this use counts towards precomputing multiples of the key's points, from 0 to 1. Give
   * it only if the key can be read between calls, when the multiples are made.
   */
  worth?(header: KeyHeader): number;
}

/**
 * How long a budget stays reduced after the device ran out of memory. Another program may have held
 * the memory only for a while, and trying the full budget again costs at worst one reload.
 */
const SHORTAGE_MS = 600_000;

/** Fewer precomputed multiples of each point would cost nearly as much to make, and save little. */
const MIN_COPIES = 4;

interface Entry extends Resident {
  readonly key: ProvingKey;
  bytes: number;
  loaded?: FittedKey;
  earned: number;
  precomputation?: Precomputation;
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
  #idleSince = 0;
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
    this.#idleSince = Infinity;
    try {
      await this.#restoreBudget();
      const result = await this.#attempt(wanted, action);
      this.#reward(wanted);
      return result;
    } finally {
      this.#idleSince = performance.now();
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

  async #attempt<T>(wanted: WantedKey, action: (key: FittedKey) => T | Promise<T>): Promise<T> {
    for (;;) {
      try {
        return await action(await this.#load(wanted));
      } catch (error) {
        if (!(error instanceof DeviceLostError)) throw error;
        const exhausted = error instanceof DeviceExhaustedError;
        const smaller = exhausted ? this.#smallerBudget(wanted) : this.#budget.capacity;
        // If even the smallest plan ran out, other programs hold the memory. They may release it,
        // so the next call starts with the full budget.
        this.#forgetDevice(smaller ?? this.memoryBytes);
        if (!exhausted) throw error;
        this.#shortageAt = Date.now();
        if (smaller !== undefined) continue;
        const message = "the device is out of memory, even for the smallest slices of this key";
        throw new OutOfMemoryError(message, { cause: error });
      }
    }
  }

  /**
   * Counts a use of the key, and once there have been enough starts to precompute multiples of its
   * points, if they fit the budget beside everything that is loaded.
   */
  #reward(wanted: WantedKey): void {
    const [entry, gpu] = [this.#entries.get(wanted.id), this.#gpu];
    if (!entry?.loaded || !gpu || !wanted.worth) return;
    const worth = wanted.worth(entry.key.header);
    entry.precomputation?.pay(worth);
    if ((entry.earned += worth) < PROOFS_TO_EARN || entry.loaded.plan.copies > 1) return;
    entry.earned = 0;
    const memoryBytes = Math.max(0, this.#budget.capacity - this.#heldBytes());
    const plan = nearestPlan(gpu, entry.key, { ...wanted, memoryBytes, precompute: true });
    if (plan.copies < MIN_COPIES) return;
    entry.earned = -Infinity;
    entry.bytes += heldBytes(plan);
    const idleMs = (): number => performance.now() - this.#idleSince;
    entry.precomputation = new Precomputation(gpu, entry.key, { ...wanted, memoryBytes, idleMs });
  }

  /** Between jobs, puts a finished precomputation in the place of the plain key. */
  #takeOver(entry: Entry): void {
    const outcome = entry.precomputation?.outcome;
    if (outcome === undefined) return;
    if (outcome) entry.loaded![Symbol.dispose]();
    entry.loaded = outcome ?? entry.loaded!;
    entry.bytes = heldBytes(entry.loaded.plan);
    entry.precomputation = undefined;
  }

  #heldBytes(): number {
    return [...this.#entries.values()].reduce((sum, { bytes }) => sum + bytes, 0);
  }

  async #load(wanted: WantedKey): Promise<FittedKey> {
    const entry = this.#entries.get(wanted.id) ?? await this.#plan(wanted);
    this.#takeOver(entry);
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
    // This throws if the key cannot fit the user's budget. A budget that was reduced after running
    // out of memory never refuses a key, and only makes its slices smaller.
    planMemory(gpu, key, { ...wanted, memoryBytes: this.memoryBytes });
    const plan = nearestPlan(gpu, key, { ...wanted, memoryBytes: capacity });
    const evict = (): void => {
      this.#entries.delete(wanted.id);
      entry.loaded?.[Symbol.dispose]();
      entry.precomputation?.[Symbol.dispose]();
    };
    const entry: Entry = { key, bytes: Math.min(heldBytes(plan), capacity), evict, earned: 0 };
    return entry;
  }

  #leastBytes(key: ProvingKey, wanted: WantedKey): number {
    return heldBytes(nearestPlan(this.#gpu!, key, { ...wanted, memoryBytes: 0 }));
  }

  /** Half of what the device could not hold, unless that was already the least that works. */
  #smallerBudget(wanted: WantedKey): number | undefined {
    const entry = this.#entries.get(wanted.id);
    if (!entry) return undefined;
    const tried = this.#heldBytes();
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
