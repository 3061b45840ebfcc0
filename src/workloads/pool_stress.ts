/** Rounds of random allocations and frees in a node pool, and the audit of what they leave. */
import code from "../../shaders/workloads/allocator.wgsl" with { type: "text" };
import { defineStruct } from "../gpu/struct.ts";
import { Graph } from "../runtime/graph.ts";
import { NodePool, type NodePoolOptions } from "../runtime/pool/node_pool.ts";
import { RANDOM, seededRandom } from "../runtime/random.ts";
import { Stream } from "../runtime/stream.ts";
import type { WorkloadContext } from "./workload.ts";

/** As the keys of the `allocator` workload have them. */
type Load = Record<"nodes" | "rounds" | "skew" | "rebalance_every" | "seed", number>;

export interface AllocatorRun {
  readonly allocations: number;
  readonly frees: number;
  /** Requests that found the pool empty. */
  readonly refusals: number;
  readonly lost: number;
  readonly doubled: number;
  readonly seconds: number;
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
  config: Load,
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
