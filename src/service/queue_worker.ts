import { requireInteger } from "../gpu/errors.ts";
import type { PipelineOptions } from "../groth16/pipeline/options.ts";
import { SupervisedPipeline } from "./device/supervised_pipeline.ts";
import type { QueueAddress } from "./queue/connection.ts";
import type { WorkResult } from "./queue/job_runner.ts";

/** Options of {@linkcode workQueue}. */
export interface WorkOptions {
  /** Stops the worker, once it has finished the jobs that it holds. */
  readonly signal?: AbortSignal;
  /** Also stops when the queue has nothing left that this machine can prove. */
  readonly drain?: boolean;
  /** How the proofs are made. */
  readonly pipeline?: PipelineOptions;
  /** The keys to keep: 1 to 1,024, by default 4. */
  readonly maxKeys?: number;
  /** How long a job stays with a worker that has gone silent: 1 to 86,400, by default 30. */
  readonly lockSeconds?: number;
  /** Gets a line for each job and each fault. By default they are dropped. */
  readonly log?: (line: string) => void;
}

export const MAX_KEYS = 1024;
export const MAX_LOCK_SECONDS = 86_400;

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
  const { maxKeys = 4, lockSeconds = 30, drain = false, log = (): void => {} } = options;
  const { signal = new AbortController().signal } = options;
  requireInteger("maxKeys", maxKeys, [1, MAX_KEYS]);
  requireInteger("lockSeconds", lockSeconds, [1, MAX_LOCK_SECONDS]);
  // BullMQ is slow to load, and a program that only serves never needs it.
  const { Store } = await import("./queue/store.ts");
  const { work } = await import("./queue/work.ts");
  await using prover = new SupervisedPipeline(options.pipeline ?? {}, log);
  await using store = await Store.open(redis, log);
  return await work(store, prover.pipeline, { maxKeys, lockSeconds, drain, signal, log });
}
