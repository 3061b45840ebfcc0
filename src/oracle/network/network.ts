import { alignUp } from "../../gpu/buffer.ts";
import { OutOfMemoryError } from "../../gpu/errors.ts";
import type { Gpu } from "../../gpu/gpu.ts";
import type { OracleShape } from "../batch.ts";
import type { Model } from "../formats/model.ts";
import { longestWorld, powerOfTwoFrom, QUERIES_PER_TILE } from "./geometry.ts";
import { compileKernels, type Kernels } from "./kernels.ts";
import { affordableRows, allocateScratch, mostRows, type Scratch } from "./scratch.ts";
import { type Precision, Textures } from "./textures.ts";
import { uploadWeights, type Weights } from "./weights.ts";

/** The tokens that a pass holds at first. It grows if a larger batch comes. */
const FIRST_PASS_TOKENS = 4096;

/** A model on the device. */
export interface Network extends Disposable {
  readonly gpu: Gpu;
  readonly shape: OracleShape;
  readonly normFirst: boolean;
  /** The most tokens in a world. */
  readonly longest: number;
  /** The rows up to which {@linkcode widened} may take the scratch. */
  readonly rowLimit: number;
  readonly kernels: Kernels;
  readonly weights: Weights;
  readonly scratch: Scratch;
}

interface NetworkOptions {
  /** Fixes the size of a pass. */
  readonly passTokens?: number;
  readonly weights?: Precision;
  /** Lets a small test cross from one band of the scratch to the next. */
  readonly bandRows?: number;
}

export async function loadNetwork(
  gpu: Gpu,
  model: Model,
  { passTokens, weights: precision = "f32", bandRows }: NetworkOptions,
): Promise<Network> {
  const { shape, encoder: { normFirst } } = model;
  const kernels = await compileKernels(gpu, model, precision);
  const tokens = Math.min(passTokens ?? FIRST_PASS_TOKENS, mostRows(shape));
  const rows = alignUp(tokens, QUERIES_PER_TILE);
  using owned = new DisposableStack();
  const textures = owned.use(new Textures(gpu));
  const weights = await gpu.checked(
    "loading the oracle",
    () => uploadWeights(model, textures, precision),
  );
  const scratch = owned.use(await allocateScratch(gpu, shape, { rows, bandRows }));
  const owner = owned.move();
  return {
    gpu,
    shape,
    normFirst,
    kernels,
    weights,
    scratch,
    longest: longestWorld(shape, tokens, gpu.profile.loopTurns),
    rowLimit: passTokens === undefined ? affordableRows(gpu, shape) : rows,
    [Symbol.dispose]: () => owner.dispose(),
  };
}

/** Whether `load` tokens would take fewer passes with a scratch that is allowed. */
export function isTooNarrow({ scratch, rowLimit }: Network, load: number): boolean {
  return Math.min(load, rowLimit) > scratch.rows;
}

/**
 * Returns the network with new scratch matrices for `load` tokens; disposing of it frees only
 * those. If the device is out of memory it tries smaller sizes, or keeps the old scratch, and
 * lowers `rowLimit` so that the failed size is not tried again.
 */
export async function widened(network: Network, load: number): Promise<Network> {
  const { gpu, shape } = network;
  let { rowLimit } = network;
  while (isTooNarrow({ ...network, rowLimit }, load)) {
    const rows = Math.min(powerOfTwoFrom(load), rowLimit);
    try {
      const scratch = await allocateScratch(gpu, shape, { rows });
      return { ...network, scratch, rowLimit, [Symbol.dispose]: scratch[Symbol.dispose] };
    } catch (error) {
      if (!(error instanceof OutOfMemoryError)) throw error;
      rowLimit = rows / 2;
    }
  }
  return { ...network, rowLimit, [Symbol.dispose](): void {} };
}
