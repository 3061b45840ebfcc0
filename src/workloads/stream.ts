import { z } from "../deps/zod.ts";
import { calibrate, type LoadRun, runBatches } from "./synthetic_load.ts";
import { seedKey, type Workload, type WorkloadContext } from "./workload.ts";

const schema = z.strictObject({
  batches: z.int().min(1).max(1_000_000).default(200).describe("The batches to run in each mode."),
  host_ms: z.number().min(0).max(1000).default(10)
    .describe("The time that the host spends preparing a batch."),
  device_ms: z.number().min(0).max(1000).default(10)
    .describe("The time that the device should spend on a batch. The work is calibrated to it."),
  depth: z.int().min(2).max(64).default(4).describe("The batches that may be under way at once."),
  seed: seedKey(),
});

type Config = z.infer<typeof schema>;

/** Times are measured, and for one batch. */
export interface StreamRun {
  readonly batches: number;
  readonly hostMs: number;
  /** What a synchronous batch takes beyond the host's work and an empty round trip. */
  readonly deviceMs: number;
  /** An empty round trip. */
  readonly latencyMs: number;
  readonly synchronousMs: number;
  readonly pipelinedMs: number;
  /** `synchronousMs / pipelinedMs`. */
  readonly speedup: number;
  /** `pipelinedMs` over the larger of `hostMs` and `deviceMs`, less 1. */
  readonly overhead: number;
  /** Whether both modes gave the same result for every batch. */
  readonly identical: boolean;
}

/** The modes take turns of this many batches, so that a drift in the machine's speed hits both. */
const BATCHES_PER_TURN = 100;

function joined(runs: readonly LoadRun[]): LoadRun {
  const checksums = runs.flatMap((run) => run.checksums);
  const mean = (key: "msPerBatch" | "hostMs"): number =>
    runs.reduce((sum, run) => sum + run[key] * run.checksums.length, 0) / checksums.length;
  return { checksums, msPerBatch: mean("msPerBatch"), hostMs: mean("hostMs") };
}

async function run(config: Config, context: WorkloadContext): Promise<StreamRun> {
  const { gpu, progress, signal, trace } = context;
  progress.status("calibrating");
  const calibrated = await calibrate(gpu, config.device_ms);
  using work = calibrated.work;
  const { latencyMs } = calibrated;
  const turns: [LoadRun[], LoadRun[]] = [[], []];
  for (
    let first = 0;
    first < config.batches && (first === 0 || !signal.aborted);
    first += BATCHES_PER_TURN
  ) {
    progress.status(`batch ${first + 1} of ${config.batches}`);
    const batches = Math.min(BATCHES_PER_TURN, config.batches - first);
    const options = { first, batches, hostMs: config.host_ms, seed: config.seed, trace, signal };
    turns[0].push(await runBatches(gpu, work, { ...options, depth: 1 }));
    turns[1].push(await runBatches(gpu, work, { ...options, depth: config.depth }));
  }

  const [synchronous, pipelined] = turns.map(joined);
  const { hostMs, checksums } = pipelined;
  const deviceMs = Math.max(0, synchronous.msPerBatch - synchronous.hostMs - latencyMs);
  return {
    batches: checksums.length,
    hostMs,
    deviceMs,
    latencyMs,
    synchronousMs: synchronous.msPerBatch,
    pipelinedMs: pipelined.msPerBatch,
    speedup: synchronous.msPerBatch / pipelined.msPerBatch,
    overhead: pipelined.msPerBatch / Math.max(hostMs, deviceMs) - 1,
    identical: checksums.every((checksum, index) => checksum === synchronous.checksums[index]),
  };
}

export const streamWorkload: Workload<Config, StreamRun> = { schema, run };
