/** A proof's inputs to the device, the vectors that hold them there, and the MSM results. */
import { SCALAR_BYTES } from "../../curves/bytes.ts";
import { UsageError } from "../../gpu/errors.ts";
import type { Gpu } from "../../gpu/gpu.ts";
import { Arena } from "../../runtime/arena.ts";
import { footprint } from "../../runtime/bump.ts";
import type { Region } from "../../runtime/region.ts";
import type { Witness } from "../formats/wtns.ts";
import type { KeyHeader } from "../formats/zkey.ts";

export const PROCESSORS = ["device", "host"] as const;

/** Where the sparse products run, or the MSM of the B points in G2. */
export type Processor = typeof PROCESSORS[number];

/** The device's input for one proof. It is plain data, so that it can be sent to a Worker. */
export interface DeviceJob {
  readonly witness: Witness;
  /** With host products: A·witness and B·witness, as a plain 32-byte value for each row. */
  readonly products?: { readonly a: Uint8Array; readonly b: Uint8Array };
}

/** For each part of a proof, the points that add up to it, as the MSM kernels leave them. */
export type DeviceSums = Readonly<Record<"a" | "b" | "c", ArrayBuffer[]>>;

export function noSums(): DeviceSums {
  return { a: [], b: [], c: [] };
}

export type Inputs = readonly (readonly [Region, Uint8Array])[];

/** The scalars of the proof in progress. */
export interface Vectors {
  readonly witness: Region;
  /** The matrices A and B times the witness. */
  readonly a: Region;
  readonly b: Region;
  /** First a·b element by element, and after the quotient step the scalars of the H points. */
  readonly h: Region;
}

/** The header by which to size the device's vectors. With paging, each holds only one page. */
export function pageOf(header: KeyHeader, page: number | undefined): KeyHeader {
  return page ? { ...header, variables: page, domainSize: page } : header;
}

export function vectorsBytes({ variables, domainSize }: KeyHeader): number {
  return footprint(variables * SCALAR_BYTES) + 3 * footprint(domainSize * SCALAR_BYTES);
}

/** Each vector has its own buffer, since together they can outgrow the largest that an adapter makes. */
export async function createVectors(
  gpu: Gpu,
  { variables, domainSize }: KeyHeader,
  owner: DisposableStack,
): Promise<Vectors> {
  const vector = async (length: number): Promise<Region> =>
    owner.use(await Arena.create(gpu, length * SCALAR_BYTES)).allocate(length * SCALAR_BYTES);
  return {
    witness: await vector(variables),
    a: await vector(domainSize),
    b: await vector(domainSize),
    h: await vector(domainSize),
  };
}

export function requireProducts(
  { products }: DeviceJob,
  { domainSize }: KeyHeader,
  from: Processor,
): void {
  const size = domainSize * SCALAR_BYTES;
  if (from === "device" ? !products : products?.a.length === size && products.b.length === size) {
    return;
  }
  const expected = from === "host" ? `two products of ${size} bytes` : "no products";
  throw new UsageError(`this key was loaded for jobs with ${expected}`);
}

export function inputsOf({ witness, products }: DeviceJob, vectors: Vectors): Inputs {
  const inputs: Inputs = [[vectors.witness, witness.values]];
  return products ? [...inputs, [vectors.a, products.a], [vectors.b, products.b]] : inputs;
}
