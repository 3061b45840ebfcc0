/**
 * A network's layers on the device, and the oracle's matrix products that run through them.
 *
 * There are no convolutions: by the clock, a first layer of 5 × 5 filters learned Connect Four no faster
 * than a dense one. Deeper ones were not tried.
 */
import { UsageError } from "../../gpu/errors.ts";
import type { Gpu } from "../../gpu/gpu.ts";
import { MAX_TEXTURE_SIDE } from "../../oracle/network/geometry.ts";
import { compileProduct, joined, productGroups, transposed } from "../../oracle/network/product.ts";
import type { ENDINGS } from "../../oracle/network/structs.ts";
import { type Matrix, Textures } from "../../oracle/network/textures.ts";
import type { Recorder } from "../../runtime/recorder.ts";
import type { Region } from "../../runtime/region.ts";
import { productLanes } from "../kernels.ts";
import type { Sizes } from "./encoding.ts";
import { countWeights, sizeOf, type Weights } from "./weights.ts";

/** The rows that some kernels work on, with the uniforms of pass.wgsl. */
export interface Pass {
  readonly recorder: Recorder;
  /** The most rows. The uniform `extent` says how many there are. */
  readonly capacity: number;
  readonly bindings: Readonly<Record<"extent" | "first_group" | "band_bits", Region>>;
}

export function passOf(recorder: Recorder, capacity: number): Pass {
  const uniform = (value: number): Region => recorder.uniform(Uint32Array.of(value));
  const bindings = {
    extent: uniform(capacity),
    first_group: uniform(0),
    band_bits: uniform(Math.log2(MAX_TEXTURE_SIDE)),
  };
  return { recorder, capacity, bindings };
}

interface Product {
  readonly ending: keyof typeof ENDINGS;
  readonly input: Matrix;
  readonly weights: Matrix;
  readonly output: Matrix;
  /**
   * The matrix that is added to the product, or with the ending GATED the activations that mask it.
   */
  readonly residual?: Matrix;
}

export async function recordProduct(
  { recorder, capacity: rows, bindings }: Pass,
  { ending, input, weights, output, residual = input }: Product,
): Promise<void> {
  const { gpu } = recorder;
  const groupSize = productLanes(gpu.profile);
  const kernel = await compileProduct(gpu, {
    activation: "relu",
    precision: "f32",
    groupSize,
    ending,
  });
  recorder.dispatch(kernel, {
    ...bindings,
    input: input.view,
    weights: weights.view,
    residual: residual.view,
    output: output.view,
    output_texels: recorder.uniform(Uint32Array.of(output.columns / 4)),
  }, productGroups(gpu.profile, { rows, columns: output.columns }, groupSize));
}

export class Layers implements Disposable {
  /** Each layer's weights, with its bias. */
  readonly matrices: Matrix[] = [];
  /** The width of the input, and then of each layer's output. */
  readonly widths: readonly number[];
  /** The number of weights, which is about the multiplications that one position costs. */
  readonly weightCount: number;
  readonly #textures: Textures;
  #disposed = false;

  private constructor(readonly gpu: Gpu, readonly sizes: Sizes, weights: Weights) {
    this.#textures = new Textures(gpu);
    this.widths = [sizes.inputs.length, ...weights.map((layer) => sizeOf(layer).outputs)];
    this.weightCount = countWeights(weights);
  }

  static async upload(gpu: Gpu, sizes: Sizes, weights: Weights): Promise<Layers> {
    using owned = new DisposableStack();
    const layers = owned.use(new Layers(gpu, sizes, weights));
    await gpu.checked("uploading a network", () => {
      for (const layer of weights) {
        layers.matrices.push(layers.#textures.upload(joined(transposed(layer))));
      }
    });
    owned.move();
    return layers;
  }

  /** `activations` has a matrix for each of the `widths`. */
  async recordForward(pass: Pass, activations: readonly Matrix[]): Promise<void> {
    for (const [index, weights] of this.matrices.entries()) {
      const isUp = index % 2 === 0 && index < this.matrices.length - 1;
      const residual = index % 2 === 1 && index > 1 ? activations[index - 1] : undefined;
      const ending = isUp ? "ACTIVATED" : residual ? "WITH_RESIDUAL" : "PLAIN";
      const [input, output] = activations.slice(index);
      await recordProduct(pass, { ending, input, weights, output, residual });
    }
  }

  requireOpen(): void {
    if (this.#disposed) throw new UsageError("the network has been disposed of");
  }

  [Symbol.dispose](): void {
    this.#disposed = true;
    this.#textures[Symbol.dispose]();
  }
}
