/** What passes between the pipeline and its Workers. */
import type { ProfileOption } from "../../gpu/profile.ts";
import type { Span } from "../../gpu/trace.ts";
import type { Caller } from "../../runtime/scheduler/channel.ts";
import type { YieldGate } from "../../runtime/scheduler/yield_gate.ts";
import { type KeyHeader, type ProvingKey, readProvingKey } from "../formats/zkey.ts";
import type { DeviceJob, DeviceSums } from "../prove/job.ts";
import type { MemoryOptions } from "../prove/memory_plan.ts";
import type { CircuitInput } from "../witness/input.ts";
import type { WitnessLimits } from "../witness/limits.ts";

/** Names a key in a call. A Worker that has not met it yet asks the host for its bytes. */
export interface KeyRef extends Required<Omit<MemoryOptions, "keep" | "pageSize">> {
  readonly id: number;
  readonly zkeyBytes: number;
  /** Whether it gets multiples of its points once it has been used enough. */
  readonly earns: boolean;
  /** Present if the key has a witness generator. */
  readonly limits?: Required<WitnessLimits>;
}

export type HostCalls = {
  readKey(range: { id: number; offset: number; length: number }): Promise<Uint8Array>;
  readDeviceOptions(): { profile: ProfileOption; traced: boolean };
  /** `origin` is the `timeOrigin` of the spans' thread. */
  addSpans(times: { spans: readonly Span[]; origin: number }): void;
  /** The header as it was when the key was loaded, even if the file has changed since. */
  readHeader(id: number): KeyHeader;
  readCircuit(id: number): Uint8Array;
  readSymbols(id: number): string | undefined;
};

/**
 * The calls that the device's Worker or process answers. A Worker gets a job's buffers by transfer,
 * and returns them in `job`. A process gets a copy, and returns none.
 */
export type DeviceCalls = {
  load(key: KeyRef): Promise<void>;
  compute(call: { key: KeyRef; job: DeviceJob }): Promise<{ sums: DeviceSums; job?: DeviceJob }>;
  evict(id: number): Promise<void>;
};

export type WitnessSource =
  | { readonly witness: Uint8Array }
  | { readonly input: CircuitInput | string };

export interface SynthesisCall {
  readonly key: KeyRef;
  readonly source: WitnessSource;
  readonly gate: YieldGate | undefined;
}

/** A job's large buffers, which are transferred between Workers and not copied. */
export function buffersOf({ witness, products }: DeviceJob): ArrayBuffer[] {
  const views = [witness.values, ...products ? [products.a, products.b] : []];
  return views.map(({ buffer }) => buffer as ArrayBuffer);
}

/**
 * Zeroes a buffer of secrets, and detaches it so that its memory is freed without waiting for the
 * garbage collector.
 */
export function wipe(buffer: ArrayBuffer): void {
  new Uint8Array(buffer).fill(0);
  buffer.transfer?.(0);
}

/** A key whose bytes are fetched from the host as they are needed. */
export function readKey(host: Caller<HostCalls>, { id, zkeyBytes }: KeyRef): Promise<ProvingKey> {
  const read = (offset: number, length: number): Promise<Uint8Array> =>
    host("readKey", { id, offset, length });
  return readProvingKey({ size: zkeyBytes, read });
}
