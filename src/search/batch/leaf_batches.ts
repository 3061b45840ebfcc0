/**
 * The graphs of one step of a search: selecting leaves, evaluating them, and backing their results
 * up.
 */
import type { Graph } from "../../runtime/graph.ts";
import type { Recorder } from "../../runtime/recorder.ts";
import type { Region } from "../../runtime/region.ts";
import { BatchPlace, LEAF_BYTES, LEAVES_HEADER_BYTES } from "./layout.ts";
import type { ForestPlan } from "./plan.ts";
import { tokenWords, type Trees } from "./trees.ts";

interface Share {
  readonly firstRoot: number;
  readonly roots: number;
  /** How many leaves each root contributes to the batch. */
  readonly slots: number;
  /**
   * Whether this batch evaluates its roots before a search. Of two batches with the same root, only
   * the first does.
   */
  readonly opens: boolean;
}

export interface LeafGraphs extends Share {
  /** Selects the leaves, and evaluates them unless the host is to. */
  readonly descend: readonly Graph[];
  /** The same for the step before a search, whose leaves are the roots that have no priors yet. */
  readonly opening: readonly Graph[];
  readonly backUp: Graph;
  /** A u32: how many leaves need the evaluator. */
  readonly count: Region;
  /** What the host reads and writes, if it evaluates. */
  readonly states: Region;
  readonly features?: Region;
  readonly answers?: Region;
  /** The cost of a step, in simulations with no network. */
  readonly work: number;
  requireOpen?(): void;
}

/** The cost of a simulation without a network, as a number of a network's multiplications. */
const PRODUCTS_PER_SIMULATION = 2 ** 15;
/** The fixed cost of one slot's dispatches, in simulations. */
const DISPATCH_WORK = 512;

/** A function on the host gets two batches, so that it can work on one while the other is made. */
function sharesOf({ kind, roots, leaves }: ForestPlan): Share[] {
  if (kind !== "host" || roots * leaves === 1) {
    return [{ firstRoot: 0, roots, slots: leaves, opens: true }];
  }
  const halves = (total: number): number[] => [Math.ceil(total / 2), Math.floor(total / 2)];
  if (roots === 1) {
    return halves(leaves).map((slots, i) => ({ firstRoot: 0, roots, slots, opens: i === 0 }));
  }
  return halves(roots).map((half, i) => ({
    firstRoot: i * (roots - half),
    roots: half,
    slots: leaves,
    opens: true,
  }));
}

async function captureBatch(trees: Trees, share: Share, firstState: number): Promise<LeafGraphs> {
  const { plan } = trees;
  const { kind, evaluator, observation, rules: { game } } = plan;
  const { firstRoot, roots, slots } = share;
  const most = roots * slots;
  const atOnce = plan.immediate ? plan.supply.steps : 1;
  const { ports: memory } = await trees.capture("a batch of leaves", (recorder) => ({
    leaves: recorder.allocate(LEAVES_HEADER_BYTES + LEAF_BYTES * most),
    ...kind === "host" && { answers: recorder.allocate(4 * most * (plan.results + plan.actions)) },
    ...kind === "host" && observation &&
      { features: recorder.allocate(4 * most * tokenWords(plan)) },
  }));
  const count = memory.leaves.slice(0, 4);
  const network = typeof evaluator === "object"
    ? trees.own(await evaluator.atLeaves({ game, most, count }))
    : undefined;
  const record = (
    recorder: Recorder,
    name: "select" | "evaluate" | "backup",
    slot: number,
    opens = false,
  ): Promise<void> => {
    const place = { first_root: firstRoot, roots, slot, first_state: firstState, at_once: atOnce };
    const batch = recorder.uniform(
      BatchPlace.pack({ ...place, opening: Number(opens), seeds: Number(kind === "game") }),
    );
    const bindings = { ...memory, ...network && { answers: network.scores }, batch };
    return trees.record(recorder, name, {
      bindings,
      across: roots,
      down: name === "evaluate" ? slots : 1,
    });
  };
  // Each slot is a dispatch of its own, so that it sees the virtual losses of the slots before it.
  const selecting = (opens: boolean): Promise<Graph> =>
    trees.capture("selecting leaves", async (recorder) => {
      for (let slot = 0; slot < slots; slot++) {
        if (plan.supply.steps === 1) await trees.recordResupply(recorder, "full");
        await record(recorder, "select", slot, opens && slot === 0);
      }
      if (kind === "game") await record(recorder, "evaluate", 0);
      const { features, tableStarts } = { ...memory, ...network };
      if (features) {
        const observed = { firstState, most, count, features, tableStarts };
        await trees.recordObserving(recorder, { ...observed, withPlayer: kind === "network" });
      }
    });
  const backUp = await trees.capture("backing up leaves", async (recorder) => {
    if (plan.immediate) return;
    for (let slot = 0; slot < slots; slot++) await record(recorder, "backup", slot);
  });
  return {
    ...share,
    ...memory,
    backUp,
    count,
    descend: [await selecting(false), ...network?.graphs ?? []],
    opening: [await selecting(share.opens), ...network?.graphs ?? []],
    states: trees.statesFrom(firstState, most),
    work: slots * (atOnce * roots + DISPATCH_WORK) +
      (network?.products ?? 0) / PRODUCTS_PER_SIMULATION,
    requireOpen: network?.requireOpen,
  };
}

export async function captureLeafBatches(trees: Trees): Promise<LeafGraphs[]> {
  const batches: LeafGraphs[] = [];
  let firstState = 1 + trees.plan.roots;
  for (const share of sharesOf(trees.plan)) {
    batches.push(await captureBatch(trees, share, firstState));
    firstState += share.roots * share.slots;
  }
  return batches;
}
