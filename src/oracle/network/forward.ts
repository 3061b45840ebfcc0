/** Records one pass of the transformer: from some worlds' features to their scores. */
import type { Kernel } from "../../gpu/kernel.ts";
import type { Recorder } from "../../runtime/recorder.ts";
import type { Region } from "../../runtime/region.ts";
import { COLUMN_UNIT, headLayout, QUERIES_PER_TILE } from "./geometry.ts";
import type { Network } from "./network.ts";
import { Extent } from "./structs.ts";
import type { Matrix } from "./textures.ts";
import type { LayerWeights, Linear, Lookup } from "./weights.ts";

export type PassRegions = Readonly<
  Record<"passes" | "features" | "tiles" | "reads" | "scores", Region>
>;

/** A matrix of tokens, and the uniform that says how many of its rows are in use. */
interface Rows {
  readonly matrix: Matrix;
  readonly extent: Region;
}

class PassRecorder {
  readonly #flags: Readonly<Record<"off" | "on", Region>>;

  constructor(
    readonly recorder: Recorder,
    readonly network: Network,
    readonly pass: { readonly regions: PassRegions; readonly capacity: number },
  ) {
    this.#flags = { off: recorder.uniform(4), on: recorder.uniform(Uint32Array.of(1)) };
  }

  record(): void {
    const { kernels, weights, scratch } = this.network;
    const [tokenExtent, readExtent] = this.#takeNextPass();
    const all = { matrix: scratch.tokens, extent: tokenExtent };
    const read = { matrix: scratch.spare, extent: readExtent };
    this.#project(weights.embedding, all, all.matrix);
    for (const layer of weights.layers.slice(0, -1)) this.#layer(layer, all, all);
    this.#run(kernels.gather, { extent: read.extent, input: all.matrix, output: read.matrix });
    this.#layer(weights.layers[weights.layers.length - 1], read, all);
    this.#run(kernels.score, { extent: read.extent, input: read.matrix, heads: weights.heads });
  }

  /** Pops two extents off the batch's queue, so that one upload serves any number of replays. */
  #takeNextPass(): Region[] {
    const { recorder, pass: { regions: { passes } } } = this;
    const extents = [0, 1].map((index) => {
      const extent = recorder.uniform(Extent.byteLength);
      recorder.copy(passes.slice(index * Extent.byteLength, Extent.byteLength), extent);
      return extent;
    });
    recorder.copy(passes.slice(2 * Extent.byteLength), passes);
    return extents;
  }

  /** Updates `rows` in place. They attend to `context`. */
  #layer(layer: LayerWeights, rows: Rows, context: Rows): void {
    const { kernels, shape, scratch } = this.network;
    const { queries, keysValues, mixed, update, hidden } = scratch;
    const { matrix, extent } = rows;
    const normed = matrix === scratch.tokens ? scratch.spare : scratch.tokens;
    const { chunk, columns } = headLayout(shape);
    this.#project(layer.query, rows, queries);
    this.#project(layer.keyValue, context, keysValues);
    this.#run(
      kernels.attention,
      { extent, queries, keys_values: keysValues, output: mixed },
      Math.ceil(this.pass.capacity / QUERIES_PER_TILE) * columns / (4 * chunk),
    );
    this.#project(layer.outProj, { matrix: mixed, extent }, update);
    this.#run(kernels.addNorm, {
      extent,
      residual: matrix,
      update,
      affine: layer.norm1,
      output: normed,
    });
    this.#project(layer.linear1, { matrix: normed, extent }, hidden);
    this.#project(layer.linear2, { matrix: hidden, extent }, update);
    this.#run(kernels.addNorm, {
      extent,
      residual: normed,
      update,
      affine: layer.norm2,
      output: matrix,
    });
  }

  #project(projection: Linear | Lookup, { matrix: input, extent }: Rows, output: Matrix): void {
    const { gpu, kernels, scratch } = this.network;
    const { tileRows, tileColumns } = gpu.profile.oracle;
    const { capacity } = this.pass;
    if ("table" in projection) {
      const strips = capacity * output.columns / COLUMN_UNIT;
      return this.#run(kernels.embed, { extent, ...projection, output }, strips);
    }
    const rectify = output === scratch.hidden ? this.#flags.on : this.#flags.off;
    const tiles = Math.ceil(capacity / tileRows) * output.columns / tileColumns;
    this.#run(kernels.linear, { extent, rectify, input, ...projection, output }, tiles);
  }

  /** By default there is one work item for each row. */
  #run(kernel: Kernel, given: Record<string, Region | Matrix>, items = this.pass.capacity): void {
    const bindings: Record<string, Region | GPUTextureView> = { ...this.pass.regions };
    for (const [name, each] of Object.entries(given)) {
      bindings[name] = "view" in each ? each.view : each;
    }
    const { workgroupSize } = this.network.gpu.profile.oracle;
    this.recorder.dispatch(kernel, bindings, Math.ceil(items / workgroupSize));
  }
}

/** The graph serves any pass of at most `capacity` tokens. */
export function recordPass(
  recorder: Recorder,
  network: Network,
  pass: { regions: PassRegions; capacity: number },
): void {
  new PassRecorder(recorder, network, pass).record();
  // A submission for each pass keeps a large batch from a GPU's watchdog.
  if (!recorder.gpu.profile.joinSubmissions) recorder.split();
}
