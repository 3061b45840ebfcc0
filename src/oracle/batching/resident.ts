/** A batch that never leaves the device: a kernel writes its features, and another reads its scores. */
import code from "../../../shaders/oracle/network/size_passes.wgsl" with { type: "text" };
import sizerCode from "../../../shaders/oracle/network/size_dispatch.wgsl" with { type: "text" };
import { alignUp } from "../../gpu/buffer.ts";
import { InputError, UsageError } from "../../gpu/errors.ts";
import { Graph } from "../../runtime/graph.ts";
import type { Region } from "../../runtime/region.ts";
import { recordPass } from "../network/forward.ts";
import { QUERIES_PER_TILE, queriesInTile } from "../network/geometry.ts";
import { type Network, widened } from "../network/network.ts";
import { Extent } from "../network/structs.ts";
import { SCORES_PER_READ } from "./pack.ts";
import { planPasses } from "./passes.ts";

/** In a smaller pass, an indirect dispatch costs more than the idle workgroups do. */
export const SIZED_FROM_TOKENS = 512;

/** @internal */
export interface ResidentShape {
  /** The most worlds, and a u32 on the device that says how many there are. */
  readonly worlds: number;
  readonly count: Region;
  /** The tokens of each, and the values that each feature takes. */
  readonly length: number;
  readonly vocabularies: readonly number[];
}

interface Request extends ResidentShape {
  readonly longest: number;
  readonly positioned: boolean;
  requireOpen(): void;
}

function requireFit(
  { gpu, shape }: Network,
  { count, length, longest, vocabularies }: Request,
): void {
  if (count.source.gpu !== gpu) throw new UsageError("the oracle is on another device");
  if (length > longest) {
    throw new InputError(`a position has ${length} tokens, but the oracle takes ${longest}`);
  }
  const fits = shape.vocabularies.length === vocabularies.length &&
    vocabularies.every((size, feature) => size <= shape.vocabularies[feature]);
  if (fits) return;
  throw new InputError(
    `the game's features take [${vocabularies.join(", ")}] values, ` +
      `but the model's tables have [${shape.vocabularies.join(", ")}] rows`,
  );
}

/** @internal */
export class ResidentBatch implements Disposable {
  private constructor(
    /** For each token, the row of each of its features in the joint table. */
    readonly features: Region,
    /** Where each feature's table starts in that one. The last may be that of positions. */
    readonly tableStarts: readonly number[],
    /** Q and the value for each token. */
    readonly scores: Region,
    /** The passes that compute `scores` from `features`. */
    readonly graphs: readonly Graph[],
    /** The cost of a run: one multiplication for each weight and token. */
    readonly products: number,
    /** Throws once the oracle has been disposed of. */
    readonly requireOpen: () => void,
    /** Holds the batch's own scratch, if it has one. */
    readonly network?: Disposable,
  ) {}

  static async create(loaded: Network, request: Request): Promise<ResidentBatch> {
    requireFit(loaded, request);
    const { gpu, shape: { vocabularies, width, layers, feedForward } } = loaded;
    const { worlds, count, length, positioned } = request;
    const load = alignUp(length, QUERIES_PER_TILE);
    using owned = new DisposableStack();
    const network = owned.use(await widened(loaded, worlds * load));
    const passCount = Math.ceil(worlds / Math.floor(network.scratch.rows / load));
    const perPass = Math.ceil(worlds / passCount);
    const capacity = perPass * load;
    const tileQueries = queriesInTile(gpu.profile);
    const world = { tokens: length, keys: length, reads: [] };
    const tilesPerWorld = Math.ceil(length / tileQueries);
    const { tiles } = planPasses(Array(perPass).fill(world), { passTokens: capacity, tileQueries });
    let start = 0;
    const tableStarts = [...vocabularies, ...positioned ? [0] : []]
      .map((rows) => (start += rows) - rows);

    const kernel = await gpu.compile({ name: "size_passes.wgsl", code, includes: [Extent.shader] });
    const sizer = !gpu.profile.oracle.workgroupMemory && capacity >= SIZED_FROM_TOKENS
      ? await gpu.compile({
        name: "size_dispatch.wgsl",
        code: sizerCode,
        includes: [Extent.shader],
      })
      : undefined;
    const sizing = owned.use(
      await Graph.capture(gpu, (recorder) => {
        const tokens = worlds * length;
        // A pass's graph moves the later extents up, so there is always a pair after its own.
        const extents = 2 * (passCount + 1);
        const passes = recorder.allocate(extents * Extent.byteLength);
        const sizes = recorder.uniform(
          Uint32Array.of(length, tilesPerWorld, perPass),
        );
        recorder.dispatch(kernel, { sizes, worlds: count, passes }, Math.ceil(extents / 64));
        return {
          passes,
          tiles: recorder.allocate(tiles),
          reads: recorder.allocate(new Uint32Array(tokens).map((_, i) => i % (perPass * length))),
          features: recorder.allocate(4 * tokens * tableStarts.length),
          scores: recorder.allocate(4 * SCORES_PER_READ * tokens),
        };
      }, { label: "the oracle's batch on the device" }),
    );
    const { ports: regions } = sizing;
    const bounds = { capacity, longest: length, tiles: perPass * tilesPerWorld };
    const pass = owned.use(
      await Graph.capture(
        gpu,
        (recorder) => recordPass(recorder, network, { regions, ...bounds, sizer }),
        { label: "the oracle" },
      ),
    );
    owned.move();
    return new ResidentBatch(
      regions.features,
      tableStarts,
      regions.scores,
      [sizing, ...Array<Graph>(passCount).fill(pass)],
      worlds * length * layers * width * (4 * width + 2 * feedForward),
      request.requireOpen,
      network,
    );
  }

  [Symbol.dispose](): void {
    for (const graph of new Set(this.graphs)) graph[Symbol.dispose]();
    this.network?.[Symbol.dispose]();
  }
}
