/** Records one pass of the transformer: from some worlds' features to their scores. */
import { slicesOf } from "../../gpu/buffer.ts";
import type { Kernel } from "../../gpu/kernel.ts";
import type { Recorder } from "../../runtime/recorder.ts";
import type { Region } from "../../runtime/region.ts";
import {
  CHUNKS_PER_GROUP,
  COLUMN_UNIT,
  headLayout,
  QUERIES_PER_TILE,
  sharedTile,
  SHARERS,
} from "./geometry.ts";
import type { Network } from "./network.ts";
import { ENDINGS, Extent } from "./structs.ts";
import type { Matrix } from "./textures.ts";
import type { LayerWeights, Linear, Lookup } from "./weights.ts";

export type PassRegions = Readonly<
  Record<"passes" | "features" | "tiles" | "reads" | "scores", Region>
>;

interface Pass {
  readonly regions: PassRegions;
  readonly capacity: number;
  /**
   * size_dispatch.wgsl, for a pass that may be far from full. An adapter that masks lanes spends half
   * as long on an idle workgroup as on a busy one, so the device then counts them.
   */
  readonly sizer?: Kernel;
}

/** A matrix of tokens, and the uniform that says how many of its rows are in use. */
interface Rows {
  readonly matrix: Matrix;
  readonly extent: Region;
}

type Given = Record<string, Region | Matrix>;

const MAX_WORKGROUPS = 65_535;

class PassRecorder {
  readonly #numbers = new Map<number, Region>();
  readonly #grids = new Map<string, Region>();
  /** The multiplications since the last split. */
  #submitted = 0;

  constructor(
    readonly recorder: Recorder,
    readonly network: Network,
    readonly pass: Pass,
  ) {}

  record(): void {
    const { kernels, weights, scratch } = this.network;
    const [tokenExtent, readExtent] = this.#takeNextPass();
    const all = { matrix: scratch.tokens, extent: tokenExtent };
    const read = { matrix: scratch.spare, extent: readExtent };
    this.#project(weights.embedding, all, all.matrix);
    for (const layer of weights.layers.slice(0, -1)) this.#layer(layer, all, all);
    this.#run(kernels.gather, { extent: read.extent, input: all.matrix, output: read.matrix });
    this.#layer(weights.layers[weights.layers.length - 1], read, all);
    const { matrix: input } = weights.finalNorm ? this.#norm(weights.finalNorm, read) : read;
    this.#run(kernels.score, { extent: read.extent, input, heads: weights.heads });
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
    const { scratch, normFirst } = this.network;
    const { queries, keysValues, mixed, update, hidden } = scratch;
    const { matrix, extent } = rows;
    const entering = (each: Rows): Rows => normFirst ? this.#norm(layer.norm1, each) : each;
    const seen = entering(context);
    this.#project(layer.keyValue, seen, keysValues);
    this.#project(layer.query, rows === context ? seen : entering(rows), queries);
    this.#attend({ extent, queries, keys_values: keysValues, output: mixed });
    this.#project(layer.outProj, { matrix: mixed, extent }, update, matrix);
    const sum = { matrix: update, extent };
    const normed = this.#norm(normFirst ? layer.norm2 : layer.norm1, sum);
    this.#project(layer.linear1, normed, hidden);
    const activations = { matrix: hidden, extent };
    if (normFirst) return this.#project(layer.linear2, activations, matrix, update);
    this.#project(layer.linear2, activations, update, normed.matrix);
    this.#norm(layer.norm2, sum, matrix);
  }

  /** By default the result borrows attention's output, which is free whenever a norm runs. */
  #norm(affine: Matrix, { matrix, extent }: Rows, output = this.network.scratch.mixed): Rows {
    this.#run(this.network.kernels.norm, { extent, input: matrix, affine, output });
    return { matrix: output, extent };
  }

  #project(projection: Linear | Lookup, rows: Rows, output: Matrix, added?: Matrix): void {
    const { gpu, kernels, scratch } = this.network;
    const { tileRows, tileColumns, workgroupMemory } = gpu.profile.oracle;
    const { matrix: input, extent } = rows;
    const { capacity } = this.pass;
    const written = { output, output_texels: this.#number(output.columns / 4) };
    if ("table" in projection) {
      const strips = output.columns / COLUMN_UNIT;
      return this.#run(kernels.embed, { extent, ...projection, ...written }, strips);
    }
    const kind = added ? "WITH_RESIDUAL" : output === scratch.hidden ? "ACTIVATED" : "PLAIN";
    const [ending, residual] = [this.#number(ENDINGS[kind]), added ?? input];
    const given = { extent, ending, input, ...projection, residual, ...written };
    const products = capacity * input.columns * output.columns;
    if (!workgroupMemory) {
      const across = output.columns / tileColumns;
      const groups = this.#groupsOf(Math.ceil(capacity / tileRows) * across);
      return this.#dispatch(kernels.linear, given, {
        groups,
        products,
        grid: this.#grid(extent, tileRows, across),
      });
    }
    const { rows: down, columns: across } = sharedTile(gpu.profile);
    const groups = Math.ceil(capacity / down) * Math.ceil(output.columns / across);
    this.#dispatch(kernels.linear, given, { groups, products });
  }

  /** With a sizer every token is read, so one grid serves all kernels of a tiling. */
  #grid(extent: Region, rows: number, across: number): Region | undefined {
    const { recorder, pass: { sizer } } = this;
    const key = `${rows} ${across}`;
    if (sizer && !this.#grids.has(key)) {
      const { workgroupSize } = recorder.gpu.profile.oracle;
      const tiling = recorder.uniform(Uint32Array.of(rows, across, workgroupSize));
      const grid = recorder.allocate(12);
      recorder.dispatch(sizer, { extent, tiling, grid }, 1);
      this.#grids.set(key, grid);
    }
    return this.#grids.get(key);
  }

  /** Only the device knows the worlds' lengths, so the work is reckoned for one that fills the pass. */
  #attend(given: Given & Pick<Rows, "extent">): void {
    const { gpu, kernels, shape } = this.network;
    const { capacity } = this.pass;
    const { chunk, texels, columns } = headLayout(shape);
    const [tiles, chunks] = [Math.ceil(capacity / QUERIES_PER_TILE), columns / (4 * chunk)];
    const shared = gpu.profile.oracle.workgroupMemory;
    const groups = shared
      ? tiles * Math.ceil(chunks / CHUNKS_PER_GROUP)
      : this.#groupsOf(tiles * chunks);
    const products = capacity ** 2 * chunks * 4 * (texels + chunk);
    // Long worlds have few shared tiles, so the first workgroups get all the work.
    this.#dispatch(kernels.attention, given, {
      groups,
      products,
      grid: this.#grid(given.extent, 0, chunks),
      busy: groups / (shared ? SHARERS : 1),
    });
  }

  /** For a kernel with next to no multiplications. It has `across` work items for each row. */
  #run(kernel: Kernel, given: Given & Pick<Rows, "extent">, across = 1): void {
    const groups = this.#groupsOf(this.pass.capacity * across);
    this.#dispatch(kernel, given, {
      groups,
      products: 0,
      grid: this.#grid(given.extent, 1, across),
    });
  }

  /** A uniform that holds one u32. */
  #number(value: number): Region {
    const uniform = this.#numbers.get(value) ?? this.recorder.uniform(Uint32Array.of(value));
    this.#numbers.set(value, uniform);
    return uniform;
  }

  #groupsOf(items: number): number {
    return Math.ceil(items / this.network.gpu.profile.oracle.workgroupSize);
  }

  /** Cuts the dispatch, and ends submissions, so that none is long enough for a GPU's watchdog. */
  #dispatch(
    kernel: Kernel,
    given: Given,
    { groups, products, busy = groups, grid }: {
      groups: number;
      products: number;
      busy?: number;
      grid?: Region;
    },
  ): void {
    const { recorder, network: { gpu: { profile } } } = this;
    const bindings: Record<string, Region | GPUTextureView> = { ...this.pass.regions };
    for (const [name, each] of Object.entries(given)) {
      bindings[name] = "view" in each ? each.view : each;
    }
    const most = profile.joinSubmissions ? Infinity : profile.oracle.productsPerSubmission;
    const perGroup = products / busy;
    const band = Math.max(1, Math.min(MAX_WORKGROUPS, Math.floor(most / perGroup)));
    for (const { first, count } of slicesOf(groups, band)) {
      const work = Math.min(products, count * perGroup);
      if (this.#submitted + work > most) {
        recorder.split();
        this.#submitted = 0;
      }
      this.#submitted += work;
      recorder.dispatch(
        kernel,
        { ...bindings, first_group: this.#number(first) },
        grid && count === groups ? { indirect: grid } : count,
      );
    }
  }
}

/** The graph serves any pass of at most `capacity` tokens. */
export function recordPass(
  recorder: Recorder,
  network: Network,
  pass: Pass,
): void {
  new PassRecorder(recorder, network, pass).record();
  if (!recorder.gpu.profile.joinSubmissions) recorder.split();
}
