/** Records one pass of the transformer: from some worlds' features to their scores. */
import { alignUp, slicesOf } from "../../gpu/buffer.ts";
import type { Kernel } from "../../gpu/kernel.ts";
import type { Recorder } from "../../runtime/recorder.ts";
import type { Region } from "../../runtime/region.ts";
import {
  CHUNKS_PER_GROUP,
  COLUMN_UNIT,
  headLayout,
  QUERIES_PER_TILE,
  queriesInTile,
  rowLanes,
} from "./geometry.ts";
import type { Network } from "./network.ts";
import { productGroups } from "./product.ts";
import { ENDINGS, Extent } from "./structs.ts";
import type { Matrix } from "./textures.ts";
import type { LayerWeights, Linear, Lookup } from "./weights.ts";

export type PassRegions = Readonly<
  Record<"passes" | "features" | "tiles" | "reads" | "scores", Region>
>;

interface Pass {
  readonly regions: PassRegions;
  readonly capacity: number;
  /** The most tokens in one of its worlds. By default one world may fill it. */
  readonly longest?: number;
  /**
   * The most tiles of queries, if that is known. Otherwise the caller must list full tiles before
   * partial ones.
   */
  readonly tiles?: number;
  /**
   * The kernel of size_dispatch.wgsl, given for a pass that may be far from full. Dispatches are
   * then indirect and sized on the device, because an adapter that masks SIMD lanes spends half as
   * long on an idle workgroup as on a busy one.
   */
  readonly sizer?: Kernel;
}

/** A matrix of tokens, and the uniform that says how many of its rows are in use. */
interface Rows {
  readonly matrix: Matrix;
  readonly extent: Region;
}

type Given = Record<string, Region | Matrix>;

/** Some workgroups of a kernel, and bounds on their multiplications. */
interface Work {
  readonly first?: number;
  readonly groups: number;
  readonly products: number;
  /** The most multiplications in one workgroup. By default they are divided equally. */
  readonly perGroup?: number;
  /** The size of an indirect dispatch, if the device computes it. */
  readonly grid?: Region;
}

const MAX_WORKGROUPS = 65_535;

class PassRecorder {
  readonly #numbers = new Map<number, Region>();
  readonly #grids = new Map<string, Region>();
  /** The multiplications since the last split. */
  #submitted = 0;
  submissions = 1;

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
    this.#alongRows(kernels.gather, {
      extent: read.extent,
      input: all.matrix,
      output: read.matrix,
    });
    this.#layer(weights.layers[weights.layers.length - 1], read, all);
    const { matrix: input } = weights.finalNorm ? this.#norm(weights.finalNorm, read) : read;
    this.#alongRows(kernels.score, { extent: read.extent, input, heads: weights.heads });
  }

  /**
   * Takes this pass's two extents from the front of the batch's queue on the device, so that one
   * upload serves any number of replays.
   */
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
    this.#alongRows(this.network.kernels.norm, { extent, input: matrix, affine, output });
    return { matrix: output, extent };
  }

  #project(projection: Linear | Lookup, rows: Rows, output: Matrix, added?: Matrix): void {
    const { gpu, kernels, scratch, shape } = this.network;
    const { tileRows, tileColumns, workgroupMemory, workgroupSize } = gpu.profile.oracle;
    const { matrix: input, extent } = rows;
    const { capacity } = this.pass;
    const written = { output, output_texels: this.#number(output.columns / 4) };
    if ("table" in projection) {
      return this.#run(kernels.embed, { extent, ...projection, ...written }, {
        across: output.columns / COLUMN_UNIT,
        products: capacity * shape.vocabularies.length * output.columns,
      });
    }
    const kind = added ? "WITH_RESIDUAL" : output === scratch.hidden ? "ACTIVATED" : "PLAIN";
    const [ending, residual] = [this.#number(ENDINGS[kind]), added ?? input];
    const given = { extent, ending, input, ...projection, residual, ...written };
    const products = capacity * input.columns * output.columns;
    const size = { rows: capacity, columns: output.columns };
    this.#dispatch(kernels.linear, given, {
      groups: productGroups(gpu.profile, size, workgroupSize),
      products,
      grid: workgroupMemory ? undefined : this.#grid(extent, tileRows, size.columns / tileColumns),
    });
  }

  /**
   * Records the sizing of an indirect dispatch, if the pass has a `sizer`. Such a pass reads every
   * token, so its two extents are equal, and kernels with the same tiling share one size.
   */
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

  /**
   * Records attention. To bound its cost for the watchdog, a partial tile counts as a full one, and
   * each is assumed to attend over the longest world.
   */
  #attend(given: Given & Pick<Rows, "extent">): void {
    const { gpu: { profile }, kernels: { attention }, shape } = this.network;
    const { capacity, longest = capacity, tiles = capacity / QUERIES_PER_TILE } = this.pass;
    const { chunk, texels, columns } = headLayout(shape);
    const chunks = columns / (4 * chunk);
    const perKey = queriesInTile(profile) * chunks * 4 * (texels + chunk);
    const perTile = perKey * alignUp(longest, 4);
    if (!profile.oracle.workgroupMemory) {
      return this.#dispatch(attention, given, {
        groups: this.#groupsOf(tiles * chunks),
        products: tiles * perTile,
        perGroup: profile.oracle.workgroupSize * perTile / chunks,
        grid: this.#grid(given.extent, 0, chunks),
      });
    }
    const across = Math.ceil(chunks / CHUNKS_PER_GROUP);
    const perGroup = perTile * Math.min(1, CHUNKS_PER_GROUP / chunks);
    const leading = this.pass.tiles ?? Math.floor(capacity / queriesInTile(profile));
    const head = { groups: leading * across, products: leading * perTile, perGroup };
    // The remaining tiles are partial. A world has at most one, so together they read each key
    // once.
    const tail = {
      first: head.groups,
      groups: (tiles - leading) * across,
      products: Math.min(capacity * perKey, (tiles - leading) * perTile),
      perGroup,
    };
    const whole = { groups: tiles * across, products: head.products + tail.products, perGroup };
    for (const work of whole.products <= this.#most ? [whole] : [head, tail]) {
      this.#dispatch(attention, given, work);
    }
  }

  /** For a kernel of row_lanes.wgsl, which has next to no multiplications. */
  #alongRows(kernel: Kernel, given: Given & Pick<Rows, "extent">): void {
    const { shape, gpu } = this.network;
    this.#run(kernel, given, { across: rowLanes(shape, gpu.profile), products: 0 });
  }

  /** For a kernel that has `across` work items for each row. */
  #run(
    kernel: Kernel,
    given: Given & Pick<Rows, "extent">,
    { across, products }: { across: number; products: number },
  ): void {
    const groups = this.#groupsOf(this.pass.capacity * across);
    this.#dispatch(kernel, given, { groups, products, grid: this.#grid(given.extent, 1, across) });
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

  /** The multiplications that a submission may have. */
  get #most(): number {
    const { joinSubmissions, oracle } = this.network.gpu.profile;
    return joinSubmissions ? Infinity : oracle.productsPerSubmission;
  }

  /** Cuts the dispatch, and ends submissions, so that none is long enough for a GPU's watchdog. */
  #dispatch(kernel: Kernel, given: Given, work: Work): void {
    const { first: start = 0, groups, products, perGroup = products / groups, grid } = work;
    if (groups === 0) return;
    const { recorder, network: { scratch } } = this;
    const bindings: Record<string, Region | GPUTextureView> = {
      ...this.pass.regions,
      band_bits: this.#number(Math.log2(scratch.bandRows)),
    };
    for (const [name, each] of Object.entries(given)) {
      bindings[name] = "view" in each ? each.view : each;
    }
    const fitting = products <= this.#most ? groups : Math.floor(this.#most / perGroup);
    const cuts = Math.ceil(groups / Math.max(1, Math.min(MAX_WORKGROUPS, fitting)));
    // The parts are of equal size, so that the last is not too small to fill the device.
    for (const { first, count } of slicesOf(groups, Math.ceil(groups / cuts))) {
      this.#charge(Math.min(products, count * perGroup));
      recorder.dispatch(
        kernel,
        { ...bindings, first_group: this.#number(start + first) },
        grid && count === groups ? { indirect: grid } : count,
      );
    }
  }

  #charge(products: number): void {
    if (this.#submitted + products > this.#most) {
      this.recorder.split();
      this.submissions++;
      this.#submitted = 0;
    }
    this.#submitted += products;
  }
}

/**
 * The graph serves any pass of at most `capacity` tokens whose worlds have at most `longest`.
 *
 * @returns The submissions that it was cut into.
 */
export function recordPass(recorder: Recorder, network: Network, pass: Pass): number {
  const passRecorder = new PassRecorder(recorder, network, pass);
  passRecorder.record();
  if (!recorder.gpu.profile.joinSubmissions) recorder.split();
  return passRecorder.submissions;
}
