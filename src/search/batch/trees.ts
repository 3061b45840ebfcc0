/** Everything that a forest keeps on the device, and the graphs that work between its simulations. */
import type { Gpu } from "../../gpu/gpu.ts";
import { COUNTERS_BYTES, LANES } from "../game/layout.ts";
import { pruneQueueBytes, recordPruning } from "../tree/pruning.ts";
import { EventRing } from "../../runtime/event_ring.ts";
import { Graph } from "../../runtime/graph.ts";
import { NodePool } from "../../runtime/pool/node_pool.ts";
import type { Recorder } from "../../runtime/recorder.ts";
import type { Region } from "../../runtime/region.ts";
import { compileForest, type KernelName } from "./kernels.ts";
import { ORDERS, Report, ROOT_BYTES, View } from "./layout.ts";
import type { ForestPlan } from "./plan.ts";

type RegionName =
  | "forest"
  | "counters"
  | "states"
  | "roots"
  | "reports"
  | "targets"
  | "orders"
  | "queue";
type Bindings = Parameters<Recorder["dispatch"]>[1];

/**
 * Game numbers are uploaded for this many moves ahead, because the host learns only later how many
 * each move used.
 */
export const MOVES_AHEAD = 3;
/**
 * The rounds of pruning after a move, each of which frees three levels. Deeper nodes stay queued
 * until the next move.
 */
const PRUNINGS = 3;

/** Where the features of some positions go. */
export interface Observed {
  readonly firstState: number;
  readonly most: number;
  /** A u32: how many positions there are. */
  readonly count: Region;
  readonly features: Region;
  /**
   * For an oracle, each feature's offset in its joint embedding table. Without them, features are
   * written unchanged.
   */
  readonly tableStarts?: readonly number[];
  /** Whether the player to move follows each position's features. */
  readonly withPlayer?: boolean;
}

export class Trees implements Disposable {
  readonly #parts: (Disposable & { readonly byteLength?: number })[] = [];
  pool!: NodePool;
  events!: EventRing;
  regions!: Readonly<Record<RegionName, Region>>;

  private constructor(readonly gpu: Gpu, readonly plan: ForestPlan) {}

  static async create(gpu: Gpu, plan: ForestPlan): Promise<Trees> {
    using owned = new DisposableStack();
    const trees = owned.use(new Trees(gpu, plan));
    const { rules, roots, leaves } = plan;
    trees.pool = trees.own(await NodePool.create(gpu, plan.pool));
    trees.events = trees.own(await EventRing.create(gpu));
    const memory = await trees.capture("a forest's memory", (recorder) => ({
      forest: recorder.uniform(plan.settings),
      counters: recorder.allocate(COUNTERS_BYTES),
      states: recorder.allocate(rules.stateBytes * (1 + roots * (1 + leaves))),
      roots: recorder.allocate(ROOT_BYTES * roots),
      reports: recorder.allocate(Report.byteLength * roots),
      targets: recorder.allocate(4 * targetWords(plan) * roots),
      orders: recorder.allocate(ORDERS.entries + 4 * MOVES_AHEAD * roots),
      queue: recorder.allocate(pruneQueueBytes(trees.pool.capacity)),
    }));
    trees.regions = memory.ports;
    owned.move();
    return trees;
  }

  get byteLength(): number {
    return this.#parts.reduce((sum, { byteLength = 0 }) => sum + byteLength, 0);
  }

  own<Part extends Disposable>(part: Part): Part {
    this.#parts.push(part);
    return part;
  }

  async capture<Ports>(
    label: string,
    record: (recorder: Recorder) => Ports | Promise<Ports>,
  ): Promise<Graph<Ports>> {
    return this.own(await Graph.capture(this.gpu, record, { label }));
  }

  statesFrom(first: number, count: number): Region {
    const { stateBytes } = this.plan.rules;
    return this.regions.states.slice(first * stateBytes, count * stateBytes);
  }

  /** Records a dispatch of a kernel, by default with an invocation for each root. */
  async record(
    recorder: Recorder,
    name: KernelName,
    { bindings = {}, across = this.plan.roots, down = 1 }: {
      bindings?: Bindings;
      across?: number;
      down?: number;
    } = {},
  ): Promise<void> {
    const kernel = await compileForest(this.gpu, this.plan, name);
    const grid = [Math.ceil(across / LANES), down] as const;
    recorder.dispatch(kernel, { ...this.#bindings, ...bindings }, grid);
  }

  /** Plays each root's action, and with `throwDice` whatever chance does next. */
  recordPlay(recorder: Recorder, { throwDice }: { throwDice: boolean }): Promise<void> {
    // Playing a chance outcome loops over the outcomes and over the node's children, so the
    // adapter's loop limit caps how many one dispatch may play.
    const most = Math.floor(this.gpu.profile.loopTurns / 4 / this.plan.rules.actions);
    const throws = recorder.uniform(Uint32Array.of(throwDice ? most : 0));
    return this.record(recorder, "play", { bindings: { throws } });
  }

  recordResupply(recorder: Recorder, level: "assured" | "full"): Promise<void> {
    const wanted = recorder.uniform(Uint32Array.of(this.plan.supply[level]));
    return this.record(recorder, "resupply", { bindings: { wanted } });
  }

  /** Frees what the moves have left behind. */
  async recordTidying(recorder: Recorder): Promise<void> {
    const kernel = await compileForest(this.gpu, this.plan, "prune");
    for (let i = 0; i < PRUNINGS; i++) {
      recordPruning(recorder, kernel, { bindings: this.#bindings, nodes: this.pool.capacity });
    }
    this.pool.recordSettle(recorder, { rebalance: true });
    await this.recordResupply(recorder, "assured");
  }

  recordObserving(recorder: Recorder, observed: Observed): Promise<void> {
    const { tokens, vocabularies } = this.plan.observation!;
    const { firstState, most, count, features, tableStarts = vocabularies.map(() => 0) } = observed;
    const tables = tableStarts.flatMap((
      start,
      feature,
    ) => [vocabularies[feature] ?? tokens, start]);
    const bindings = {
      view: recorder.allocate(View.pack({
        first_state: firstState,
        features: tableStarts.length,
        with_player: Number(observed.withPlayer ?? false),
      })),
      tables: recorder.allocate(Uint32Array.from(tables)),
      observed_rows: count,
      features,
    };
    return this.record(recorder, "observe", { bindings, across: most, down: tokens });
  }

  [Symbol.dispose](): void {
    for (const part of this.#parts.splice(0).reverse()) part[Symbol.dispose]();
  }

  get #bindings(): Bindings {
    const { plan: { rules }, regions, pool, events } = this;
    return { ...rules.bindings, ...regions, ...pool.bindings, event_ring: events.region };
  }
}

/**
 * The words in a root's row of `targets`: its policy, and then each action's token if the game has
 * them.
 */
export function targetWords({ actions, rules }: ForestPlan): number {
  return (rules.hasActionTokens ? 2 : 1) * actions;
}

/** The words that one position's features take. */
export function tokenWords({ observation }: ForestPlan): number {
  return observation ? observation.tokens * observation.vocabularies.length : 0;
}
