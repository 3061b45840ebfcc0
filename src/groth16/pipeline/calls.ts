/** What passes between the pipeline and its Workers. */
import type { ProfileOption } from "../../gpu/profile.ts";
import type { YieldGate } from "../../runtime/scheduler/yield_gate.ts";
import type { DeviceJob } from "../device_job.ts";
import type { CircuitInput } from "../input.ts";
import type { DeviceKeyOptions } from "../memory_plan.ts";

/** Names a key in a call. A Worker that has not met it yet asks the host for its bytes. */
export interface KeyRef extends Required<DeviceKeyOptions> {
  readonly id: number;
  readonly zkeyBytes: number;
  readonly hasCircuit: boolean;
}

export type HostCalls = {
  readKey(range: { id: number; offset: number; length: number }): Promise<Uint8Array>;
  readProfile(): ProfileOption;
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
