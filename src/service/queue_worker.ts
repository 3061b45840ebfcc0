import { CALLBACK, checkOptions, FLAG, type Rules, table, whole } from "../gpu/options.ts";
import { CALL_RULES } from "../gpu/progress.ts";
import { PIPELINE_RULES, type PipelineOptions } from "../groth16/pipeline/options.ts";
import { SupervisedPipeline } from "./device/supervised_pipeline.ts";
import { MAX_TIMEOUT_SECONDS } from "./device/watchdog.ts";
import { QUEUE_ADDRESS } from "./queue/address_rule.ts";
import type { QueueAddress } from "./queue/connection.ts";
import type { WorkResult } from "./queue/job_runner.ts";

/** Options of {@linkcode workQueue}. */
export interface WorkOptions {
  /** Stops the worker, once it has finished the jobs that it holds. */
  readonly signal?: AbortSignal;
  /** Given the counts so far, after each job. An error that it throws goes to `log`. */
  readonly onProgress?: (result: WorkResult) => void;
  /**
   * Also stops when the queue has nothing left that this machine can prove.
   *
   * @default false
   */
  readonly drain?: boolean;
  /** How the proofs are made. */
  readonly pipeline?: PipelineOptions;
  /**
   * The keys to keep: 1 to 1,024.
   *
   * @default 4
   */
  readonly maxKeys?: number;
  /**
   * How long a job stays with a worker that has gone silent: 1 to 86,400.
   *
   * @default 30
   */
  readonly lockSeconds?: number;
  /**
   * How long the device's process may show no sign of life before it is replaced: 1 to 86,400.
   *
   * @default 10
   */
  readonly deviceTimeoutSeconds?: number;
  /**
   * Gets a line for each job and each fault.
   *
   * @default () => {}
   */
  readonly log?: (line: string) => void;
}

export const MAX_KEYS = 1024;
export const MAX_LOCK_SECONDS = 86_400;

const RULES: Rules<WorkOptions> = {
  ...CALL_RULES,
  drain: FLAG,
  pipeline: table(PIPELINE_RULES),
  maxKeys: whole(1, MAX_KEYS),
  lockSeconds: whole(1, MAX_LOCK_SECONDS),
  deviceTimeoutSeconds: whole(1, MAX_TIMEOUT_SECONDS),
  log: CALLBACK,
};

/**
 * Proves the jobs of a queue, as `queue work` does.
 *
 * @param redis Where the queue is.
 * @param options When to stop, and how to prove.
 * @throws {InputError} when the address is malformed, or an option is out of range.
 * @throws {KilnError} when the first connection fails, or Redis denies a command.
 */
export async function workQueue(
  redis: QueueAddress,
  options: WorkOptions = {},
): Promise<WorkResult> {
  options = checkOptions(options, RULES);
  redis = QUEUE_ADDRESS(redis, "redis") as QueueAddress;
  const { maxKeys = 4, lockSeconds = 30, drain = false, log = (): void => {} } = options;
  const { signal = new AbortController().signal, onProgress } = options;
  // BullMQ is slow to load, and a program that only serves never needs it.
  const { Store } = await import("./queue/store.ts");
  const { work } = await import("./queue/work.ts");
  await using prover = new SupervisedPipeline(options.pipeline ?? {}, {
    log,
    timeoutSeconds: options.deviceTimeoutSeconds,
  });
  await using store = await Store.open(redis, log);
  return await work(store, prover.pipeline, {
    maxKeys,
    lockSeconds,
    drain,
    signal,
    log,
    onProgress,
  });
}
