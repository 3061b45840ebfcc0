/** What passes between the pipeline and its Workers, and what they keep of each key. */
import type { ProfileOption } from "../../gpu/profile.ts";
import type { Span } from "../../gpu/trace.ts";
import type { YieldGate } from "../../runtime/scheduler/yield_gate.ts";
import type { DeviceJob } from "../prove/job.ts";
import type { MemoryOptions } from "../prove/memory_plan.ts";
import type { CircuitInput } from "../witness/input.ts";
import type { WitnessLimits } from "../witness/limits.ts";

/** Names a key in a call. A Worker that has not met it yet asks the host for its bytes. */
export interface KeyRef extends Required<Omit<MemoryOptions, "pageSize">> {
  readonly id: number;
  readonly zkeyBytes: number;
  /** Present if the key has a witness generator. */
  readonly limits?: Required<WitnessLimits>;
}

export type HostCalls = {
  readKey(range: { id: number; offset: number; length: number }): Promise<Uint8Array>;
  readDeviceOptions(): { profile: ProfileOption; traced: boolean };
  /** `origin` is the `timeOrigin` of the spans' thread. */
  addSpans(times: { spans: readonly Span[]; origin: number }): void;
  readCircuit(id: number): Uint8Array;
};

export type WitnessSource =
  | { readonly witness: Uint8Array }
  | { readonly input: CircuitInput | string };

export interface SynthesisCall {
  readonly key: KeyRef;
  readonly source: WitnessSource;
  readonly gate: YieldGate | undefined;
}

/** A job's large buffers. Each has one owner at a time, so they move and are never copied. */
export function buffersOf({ witness, products }: DeviceJob): ArrayBuffer[] {
  const views = [witness.values, ...products ? [products.a, products.b] : []];
  return views.map(({ buffer }) => buffer as ArrayBuffer);
}

/** Wipes the secrets, and returns their memory now and not at the next collection. */
export function wipe(buffer: ArrayBuffer): void {
  new Uint8Array(buffer).fill(0);
  buffer.transfer?.(0);
}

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

  ids(): number[] {
    return [...this.#entries.keys()];
  }

  /** Removes an entry and gives it back. */
  async take(id: number): Promise<T | undefined> {
    const entry = this.#entries.get(id);
    this.#entries.delete(id);
    return await entry;
  }
}
