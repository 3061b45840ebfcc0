/** What goes into the device stage and what comes out. All of it can cross to a Worker. */
import { UsageError } from "../gpu/errors.ts";
import type { Region } from "../runtime/region.ts";
import type { Handle } from "../runtime/stream.ts";
import type { Place } from "./place.ts";
import type { Vectors } from "./vectors.ts";
import type { Witness } from "./wtns.ts";

export interface DeviceJob {
  readonly witness: Witness;
  /** With host products: A·witness and B·witness, as a plain 32-byte value for each row. */
  readonly products?: { readonly a: Uint8Array; readonly b: Uint8Array };
}

/** For each part of a proof, the points that add up to it, as the MSM kernels leave them. */
export type DeviceSums = Readonly<Record<"a" | "b" | "c", ArrayBuffer[]>>;

export type Submit = (job: DeviceJob) => Handle<DeviceSums>;

export function inputsOf(
  { witness, products }: DeviceJob,
  vectors: Vectors,
  place: Place,
): [Region, Uint8Array][] {
  const inputs: [Region, Uint8Array][] = [[vectors.witness, witness.values]];
  if (place === "device" && !products) return inputs;
  const { a, b } = vectors;
  if (place === "host" && products?.a.length === a.size && products.b.length === b.size) {
    return [...inputs, [a, products.a], [b, products.b]];
  }
  const expected = place === "host" ? `two products of ${a.size} bytes` : "no products";
  throw new UsageError(`this key was loaded for jobs with ${expected}`);
}
