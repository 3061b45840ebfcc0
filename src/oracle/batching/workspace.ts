import { Arena } from "../../runtime/arena.ts";
import type { Batch } from "../../runtime/buffer_set.ts";
import { Graph } from "../../runtime/graph.ts";
import type { Region } from "../../runtime/region.ts";
import { recordPass } from "../network/forward.ts";
import type { Network } from "../network/network.ts";
import { CELLS_ACROSS } from "../network/structs.ts";
import type { DeviceBatch, InputName, OutputName } from "./merge.ts";
import type { PassLoad } from "./passes.ts";

type RegionName = InputName | OutputName;
type Sizes = Readonly<Record<RegionName, number>>;
type Regions = Readonly<Record<RegionName, Region>>;
type Expectation = Graph<Readonly<Record<"count" | "workgroups", Region>>>;

const KIB = 1024;
/** Room for a few hundred worlds, so that most programs never grow it. */
const FIRST_SIZES: Sizes = {
  passes: KIB,
  features: 512 * KIB,
  tiles: 64 * KIB,
  reads: 32 * KIB,
  picks: 32 * KIB,
  shares: 8 * KIB,
  cells: 64 * KIB,
  scores: 64 * KIB,
  results: 64 * KIB,
};
const NAMES = Object.keys(FIRST_SIZES) as RegionName[];
const HEADROOM = 2;
const SMALLEST_PASS = 64;
/**
 * Attention's cost grows with a world's length, so a pass that must be split for the watchdog is
 * captured once for each of these bounds on that length. The longest comes first.
 */
const WORLD_CLASSES = [Infinity, 1024, 256, 64];

function byName<T>(value: (name: RegionName) => T): Record<RegionName, T> {
  return Object.fromEntries(NAMES.map((name) => [name, value(name)])) as Record<RegionName, T>;
}

function bytesNeeded({ inputs, outputBytes }: DeviceBatch, name: RegionName): number {
  return name === "results" || name === "scores" ? outputBytes[name] : inputs[name].byteLength;
}

function passCapacities(passTokens: number): number[] {
  const capacities: number[] = [];
  for (let capacity = SMALLEST_PASS; capacity < passTokens; capacity *= 2) {
    capacities.push(capacity);
  }
  return [...capacities, passTokens];
}

/**
 * Captures the graphs of one capacity, for ever shorter worlds until one fits a single submission.
 */
async function* capturePasses(
  network: Network,
  regions: Regions,
  capacity: number,
): AsyncGenerator<Graph<PassLoad>> {
  const lengths = WORLD_CLASSES.map((length) => Math.min(length, capacity, network.longest));
  for (const longest of new Set(lengths)) {
    let submissions = 0;
    yield await Graph.capture(network.gpu, (recorder) => {
      submissions = recordPass(recorder, network, { regions, capacity, longest });
      return { capacity, longest };
    }, { label: "the oracle" });
    if (submissions === 1) return;
  }
}

function captureExpectation({ gpu, kernels }: Network, regions: Regions): Promise<Expectation> {
  return Graph.capture(gpu, (recorder) => {
    const [count, workgroups] = [recorder.uniform(4), recorder.allocate(12)];
    const bindings = { ...regions, cell_count: count };
    recorder.dispatch(kernels.expectation, bindings, { indirect: workgroups });
    return { count, workgroups };
  }, { label: "the oracle's expectation" });
}

/**
 * The memory for a batch's inputs and results, and every graph that works on it: passes for each
 * power of two of tokens, and the expectation. Any batch that fits runs with no further capture.
 */
export class Workspace implements Disposable {
  private constructor(
    readonly network: Network,
    private readonly regions: Regions,
    private readonly graphs: {
      /**
       * These are ordered from largest to smallest, so the last one that fits a pass is the
       * cheapest.
       */
      readonly passes: readonly Graph<PassLoad>[];
      readonly expectation: Expectation;
      readonly owner: Disposable;
    },
  ) {}

  static async create(network: Network, sizes: Sizes = FIRST_SIZES): Promise<Workspace> {
    const { gpu } = network;
    using owned = new DisposableStack();
    const arena = owned.use(await Arena.create(gpu, Object.values(sizes)));
    const regions = byName((name) => arena.allocate(sizes[name]));
    const passes: Graph<PassLoad>[] = [];
    for (const capacity of passCapacities(network.scratch.rows).reverse()) {
      for await (const graph of capturePasses(network, regions, capacity)) {
        passes.push(owned.use(graph));
      }
    }
    const expectation = owned.use(await captureExpectation(network, regions));
    return new Workspace(network, regions, { passes, expectation, owner: owned.move() });
  }

  holds(batch: DeviceBatch): boolean {
    return NAMES.every((name) => bytesNeeded(batch, name) <= this.regions[name].size);
  }

  /** A new workspace with room for all that this one holds, and for twice the batch. */
  grownFor(batch: DeviceBatch, network: Network): Promise<Workspace> {
    const largest = network.gpu.device.limits.maxStorageBufferBindingSize ?? Infinity;
    const sizes = byName((name) =>
      Math.max(this.regions[name].size, Math.min(HEADROOM * bytesNeeded(batch, name), largest))
    );
    return Workspace.create(network, sizes);
  }

  /** What to give a stream. Its outputs are the results and, if anyone asked, the scores. */
  work({ inputs, outputBytes, loads, cellCount, perWorld }: DeviceBatch): Batch {
    const { regions, graphs: { passes, expectation } } = this;
    const grid = [Math.min(cellCount, CELLS_ACROSS), Math.ceil(cellCount / CELLS_ACROSS), 1];
    const graphFor = ({ capacity, longest }: PassLoad): Graph =>
      passes.findLast(({ ports }) => ports.capacity >= capacity && ports.longest >= longest)!;
    const wanted: OutputName[] = perWorld ? ["results", "scores"] : ["results"];
    return {
      inputs: [
        ...Object.entries(inputs).map(([name, data]) =>
          [regions[name as InputName], data] as const
        ),
        [expectation.ports.count, Uint32Array.of(cellCount)],
        [expectation.ports.workgroups, Uint32Array.from(grid)],
      ],
      graphs: [...loads.map(graphFor), expectation],
      outputs: wanted.map((name) => regions[name].slice(0, outputBytes[name])),
    };
  }

  [Symbol.dispose](): void {
    this.graphs.owner[Symbol.dispose]();
  }
}
