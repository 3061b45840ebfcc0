import code from "../../shaders/workloads/allocator.wgsl" with { type: "text" };
import { z } from "../deps/zod.ts";
import { defineStruct } from "../gpu/struct.ts";
import { Graph } from "../runtime/graph.ts";
import { MAX_LIST_CAPACITY, MAX_LISTS } from "../runtime/pool/layout.ts";
import { NodePool, type NodePoolOptions } from "../runtime/pool/node_pool.ts";
import { RANDOM, seededRandom } from "../runtime/random.ts";
import { Stream } from "../runtime/stream.ts";
import { seedKey, type Workload, type WorkloadContext } from "./workload.ts";

const schema = z.strictObject({
  nodes: z.int().min(1).max(4_000_000).default(2_000_000).describe("The size of the pool."),
  free_lists: z.int().min(1).max(MAX_LISTS).default(256).describe("The pool's free lists."),
  free_list_capacity: z.int().min(1).max(16_384).default(8192)
    .describe("The entries in each free list."),
  rounds: z.int().min(1).max(1_000_000).default(40).describe("Dispatches over the whole pool."),
  skew: z.number().min(0).max(1).default(1)
    .describe("At 0 all workgroups behave alike; at 1 most only allocate or only free."),
  rebalance_every: z.int().min(1).max(1_000_000).default(8).describe(
    "Rounds between rebalancings.",
  ),
  seed: seedKey(),
});

export type AllocatorConfig = z.infer<typeof schema>;

export interface AllocatorRun {
  readonly allocations: number;
  readonly frees: number;
  /** Requests that found the pool empty. */
  readonly refusals: number;
  readonly lost: number;
  readonly doubled: number;
  readonly seconds: number;
}

export interface AllocatorResult {
  readonly workgroupLists: AllocatorRun;
  /** The same pool and the same requests, with one list for everyone. */
  readonly globalList: AllocatorRun;
}

const Round = defineStruct("Round", {
  seed: "u32",
  slots: "u32",
  rotation: "u32",
  fill: "f32",
  skew: "f32",
});
const Tally = defineStruct("Tally", {
  allocations: "atomic<u32>",
  frees: "atomic<u32>",
  refusals: "atomic<u32>",
  wrong_owners: "atomic<u32>",
});

const LANES = 64;
const SLOTS_PER_LANE = 16;
const NODE_WORDS = 4;
/** With more slots than nodes, the rounds with the most demand empty the pool. */
const SLOTS_PER_NODE = 1.75;

export async function stress(
  config: AllocatorConfig,
  lists: Pick<NodePoolOptions, "lists" | "listCapacity">,
  { gpu, signal, progress }: Pick<WorkloadContext, "gpu" | "signal" | "progress">,
): Promise<AllocatorRun> {
  using pool = await NodePool.create(gpu, {
    nodeWords: NODE_WORDS,
    capacity: config.nodes,
    ...lists,
  });
  const includes = [pool.shader, RANDOM, Round.shader, Tally.shader];
  const constants = { LANES, SLOTS_PER_LANE };
  const kernel = await gpu.compile({ name: "allocator.wgsl", code, includes }, { constants });
  const slots = Math.ceil(config.nodes * SLOTS_PER_NODE);
  using round = await Graph.capture(gpu, (recorder) => {
    const ports = {
      round: recorder.uniform(Round.byteLength),
      slots: recorder.allocate(4 * slots),
      tally: recorder.allocate(Tally.byteLength),
    };
    recorder.clear(ports.tally);
    recorder.dispatch(
      kernel,
      { ...ports, ...pool.bindings },
      Math.ceil(slots / SLOTS_PER_LANE / LANES),
    );
    return ports;
  });
  using settle = await Graph.capture(gpu, (recorder) => pool.recordSettle(recorder));
  using rebalance = await Graph.capture(
    gpu,
    (recorder) => pool.recordSettle(recorder, { rebalance: true }),
  );
  using stream = new Stream(gpu);
  // With no slots a round does nothing, but the driver finishes compiling before the clock starts.
  await stream.submit({ graphs: [round, rebalance] }).wait();

  const random = seededRandom(config.seed);
  const totals = { allocations: 0, frees: 0, refusals: 0, wrong_owners: 0 };
  const add = ([bytes]: ArrayBuffer[]): void => {
    const tally = Tally.unpack(bytes);
    for (const key of Object.keys(totals) as (keyof typeof totals)[]) totals[key] += tally[key];
  };
  const startedAt = performance.now();
  let previous;
  for (let done = 0; done < config.rounds && !signal.aborted; done++) {
    progress.status(`${lists.lists} lists: round ${done + 1} of ${config.rounds}`);
    const fill = 0.5 + 0.5 * Math.sin(done);
    const input = Round.pack({
      seed: random(),
      slots,
      rotation: random() % slots,
      fill,
      skew: config.skew,
    });
    const uneven = lists.lists !== 1 && (done + 1) % config.rebalance_every === 0;
    const current = stream.submit({
      inputs: [[round.ports.round, input]],
      graphs: [round, uneven ? rebalance : settle],
      outputs: [round.ports.tally],
    });
    await previous?.wait().then(add);
    previous = current;
  }
  await previous?.wait().then(add);
  const seconds = (performance.now() - startedAt) / 1000;

  const { live, lost, doubled } = await pool.audit();
  const held = new Uint32Array(await round.ports.slots.read()).filter((node) => node !== 0).length;
  const { freedTwice } = pool.status(await pool.counters.read());
  const { wrong_owners, ...counts } = totals;
  return {
    ...counts,
    lost: lost + Math.max(0, live - held),
    doubled: doubled + Math.max(0, held - live) + wrong_owners + freedTwice,
    seconds,
  };
}

export const allocator: Workload<AllocatorConfig, AllocatorResult> = {
  schema,
  async run(config, context): Promise<AllocatorResult> {
    const lists = { lists: config.free_lists, listCapacity: config.free_list_capacity };
    return {
      workgroupLists: await stress(config, lists, context),
      globalList: await stress(config, { lists: 1, listCapacity: MAX_LIST_CAPACITY }, context),
    };
  },
};
