import { alignUp } from "../../gpu/buffer.ts";
import type { Gpu } from "../../gpu/gpu.ts";
import type { OracleShape } from "../batch.ts";
import type { Model } from "../formats/model.ts";
import { headLayout } from "./geometry.ts";
import { compileKernels, type Kernels } from "./kernels.ts";
import { type Matrix, type Precision, Textures } from "./textures.ts";
import { uploadWeights, type Weights } from "./weights.ts";

/** The intermediate matrices, which every layer of every pass reuses. */
export type Scratch = Readonly<
  Record<"tokens" | "spare" | "update" | "queries" | "keysValues" | "mixed" | "hidden", Matrix>
>;

/** A model on the device. */
export interface Network extends Disposable {
  readonly gpu: Gpu;
  readonly shape: OracleShape;
  readonly normFirst: boolean;
  /** The most tokens in one pass. */
  readonly passTokens: number;
  readonly kernels: Kernels;
  readonly weights: Weights;
  readonly scratch: Scratch;
}

function allocateScratch(textures: Textures, shape: OracleShape, rows: number): Scratch {
  const { columns } = headLayout(shape);
  return {
    tokens: textures.allocate(rows, shape.width),
    spare: textures.allocate(rows, shape.width),
    update: textures.allocate(rows, shape.width),
    queries: textures.allocate(rows, columns),
    keysValues: textures.allocate(rows, 2 * columns),
    mixed: textures.allocate(rows, columns),
    hidden: textures.allocate(rows, shape.feedForward),
  };
}

export async function loadNetwork(
  gpu: Gpu,
  model: Model,
  { passTokens, weights = "f32" }: { passTokens: number; weights?: Precision },
): Promise<Network> {
  const { shape, encoder: { normFirst } } = model;
  const kernels = await compileKernels(gpu, model, weights);
  const textures = new Textures(gpu);
  const release = (): void => textures[Symbol.dispose]();
  try {
    const matrices = await gpu.checked("loading the oracle", () => ({
      weights: uploadWeights(model, textures, weights),
      scratch: allocateScratch(textures, shape, alignUp(passTokens, gpu.profile.oracle.tileRows)),
    }));
    return { gpu, shape, normFirst, passTokens, kernels, ...matrices, [Symbol.dispose]: release };
  } catch (error) {
    release();
    throw error;
  }
}
