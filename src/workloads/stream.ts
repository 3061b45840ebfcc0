import { z } from "../deps/zod.ts";
import { calibrate, runBatches } from "./busywork.ts";
import { seedKey, type Workload, type WorkloadContext } from "./workload.ts";

const schema = z.strictObject({
  batches: z.int().min(1).max(1_000_000).default(100).describe("The batches to run in each mode."),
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

async function run(config: Config, context: WorkloadContext): Promise<StreamRun> {
  const { gpu, progress, signal, trace } = context;
  progress.status("calibrating");
  const calibrated = await calibrate(gpu, config.device_ms);
  using work = calibrated.work;
  const { latencyMs } = calibrated;
  const options = {
    batches: config.batches,
    hostMs: config.host_ms,
    seed: config.seed,
    trace,
    signal,
  };
  progress.status("running one batch at a time");
  const synchronous = await runBatches(gpu, work, { ...options, depth: 1 });
  progress.status("running pipelined");
  const pipelined = await runBatches(gpu, work, { ...options, depth: config.depth });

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
