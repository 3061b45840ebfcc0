import { SCALAR_BYTES } from "../curves/bytes.ts";
import type { Gpu } from "../gpu/gpu.ts";
import { Arena } from "../runtime/arena.ts";
import { footprint } from "../runtime/bump.ts";
import type { Region } from "../runtime/region.ts";
import type { KeyHeader } from "./zkey.ts";

/** The scalars of the proof in progress. */
export interface Vectors {
  readonly witness: Region;
  /** The matrices A and B times the witness. */
  readonly a: Region;
  readonly b: Region;
  /** First the product of those two, and in the end the scalars of the H points. */
  readonly h: Region;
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
