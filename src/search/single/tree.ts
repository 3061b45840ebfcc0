/** Everything that a search keeps on the device: its memory, and the graphs that work on it. */
import type { Gpu } from "../../gpu/gpu.ts";
import { EventRing } from "../../runtime/event_ring.ts";
import { Graph } from "../../runtime/graph.ts";
import { NodePool } from "../../runtime/pool/node_pool.ts";
import type { Recorder } from "../../runtime/recorder.ts";
import type { Region } from "../../runtime/region.ts";
import { compileSearch, type SearchKernels } from "./kernels.ts";
import { BLOCK_ACTIONS, COUNTERS_BYTES, LANES } from "../game/layout.ts";
import { Control, WORTH_BINS } from "./layout.ts";
import type { SearchPlan } from "./options.ts";
import { hasReplies, positionBytes } from "../game/position.ts";
import { pruneQueueBytes, recordPruning } from "../tree/pruning.ts";
import type { Rules } from "../game/rules.ts";
import { summaryBytes } from "./summary.ts";

type RegionName =
  | "settings"
  | "action"
  | "control"
  | "counters"
  | "states"
  | "position"
  | "descents"
  | "queue"
  | "candidates"
  | "summary";

export interface Tree extends Disposable {
  readonly rules: Rules;
  readonly pool: NodePool;
  readonly events: EventRing;
  readonly regions: Readonly<Record<RegionName, Region>>;
  /** A wave for each width that is a power of two. */
  readonly waves: ReadonlyMap<number, Graph>;
  readonly summarize: Graph;
  readonly reroot: Graph;
  /** Frees a few more levels of what `reroot` discarded. */
  readonly prune: Graph;
  readonly rebalance: Graph;
  readonly recycle: Graph;
  readonly rescale: Graph;
  readonly byteLength: number;
}

type Dispatch = [kernel: keyof SearchKernels, workgroups: number];

// These must match `Descent` in wave.wgsl, and the nodes that a lane takes in recycle.wgsl and
// rescale.wgsl.
const DESCENT_BYTES = 24;
const SCANNED_PER_LANE = 16;

function workgroupsFor(items: number, perLane: number): number {
  return Math.ceil(items / perLane / LANES);
}

function allocateRegions(
  recorder: Recorder,
  { rules, plan, nodes }: { rules: Rules; plan: SearchPlan; nodes: number },
): Tree["regions"] {
  return {
    settings: recorder.uniform(plan.settings),
    action: recorder.uniform(4),
    control: recorder.allocate(Control.pack({ seed: plan.seed })),
    counters: recorder.allocate(COUNTERS_BYTES),
    states: recorder.allocate(rules.stateBytes * (1 + plan.waveSize)),
    position: recorder.allocate(positionBytes(rules)),
    descents: recorder.allocate(DESCENT_BYTES * plan.waveSize),
    queue: recorder.allocate(pruneQueueBytes(nodes)),
    candidates: recorder.allocate(4 * (WORTH_BINS + plan.window)),
    summary: recorder.allocate(summaryBytes(rules)),
  };
}

export async function createTree(gpu: Gpu, rules: Rules, plan: SearchPlan): Promise<Tree> {
  const kernels = await compileSearch(gpu, rules);
  using owned = new DisposableStack();
  const pool = owned.use(await NodePool.create(gpu, plan.pool));
  const events = owned.use(await EventRing.create(gpu));
  const nodes = pool.capacity;
  const memory = owned.use(
    await Graph.capture(gpu, (recorder) => allocateRegions(recorder, { rules, plan, nodes }), {
      label: "the search's memory",
    }),
  );
  const regions = memory.ports;
  const bindings = { ...rules.bindings, ...regions, ...pool.bindings, event_ring: events.region };
  const capture = async (
    label: string,
    steps: Dispatch[],
    then?: (recorder: Recorder) => void,
  ): Promise<Graph> =>
    owned.use(
      await Graph.capture(gpu, (recorder) => {
        for (const [name, workgroups] of steps) {
          recorder.dispatch(kernels[name], bindings, workgroups);
        }
        then?.(recorder);
      }, { label }),
    );

  const waves = new Map<number, Graph>();
  for (let width = LANES; width <= plan.waveSize; width *= 2) {
    const groups = width / LANES;
    const expanders = Math.max(groups / plan.lanesPerExpander, 1);
    const stages: Dispatch[] = [["select", groups], ["expand", expanders], ["evaluate", groups]];
    waves.set(width, await capture("a search wave", stages));
  }
  const scanners = workgroupsFor(plan.window, SCANNED_PER_LANE);
  const everyNode = workgroupsFor(nodes + 1, SCANNED_PER_LANE);
  const replies: Dispatch[] = hasReplies(rules) ? [["listReplies", BLOCK_ACTIONS / LANES]] : [];
  const graphs = {
    summarize: await capture("the root's summary", [["summarize", 1]]),
    reroot: await capture("advancing the root", [["play", 1], ...replies, ["reroot", 1]]),
    prune: await capture(
      "pruning",
      [],
      (recorder) => recordPruning(recorder, kernels.prune, { bindings, nodes }),
    ),
    rebalance: await capture("rebalancing", [], (recorder) => {
      pool.recordSettle(recorder, { rebalance: true });
    }),
    recycle: await capture(
      "recycling",
      [["survey", 1], ["nominate", scanners], ["decide", 1], ["collapse", scanners]],
      (recorder) => pool.recordSettle(recorder),
    ),
    rescale: await capture("rescaling", [["halve", everyNode], ["balance", everyNode]]),
  };
  const byteLength = [pool, events, memory, ...waves.values(), ...Object.values(graphs)]
    .reduce((sum, part) => sum + part.byteLength, 0);
  const kept = owned.move();
  return {
    rules,
    pool,
    events,
    regions,
    waves,
    ...graphs,
    byteLength,
    [Symbol.dispose]: () => kept.dispose(),
  };
}
