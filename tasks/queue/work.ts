import { setTimeout as sleep } from "node:timers/promises";
import { InputError } from "../../src/gpu/errors.ts";
import type { PipelineOptions, ProofRequest } from "../../src/groth16/pipeline/options.ts";
import { ProvingPipeline } from "../../src/groth16/pipeline/pipeline.ts";
import { ProofError } from "../../src/groth16/prove/assemble.ts";
import { tell } from "../lib/terminal.ts";
import { describeRedisError } from "./connection.ts";
import { failure, FORMAT_VERSION, type Outcome, parseJob, type QueuedJob } from "./format.ts";
import { LoadedKeys } from "./loaded_keys.ts";
import { ATTEMPTS, type Store } from "./store.ts";

export interface WorkOptions {
  readonly pipeline: PipelineOptions;
  readonly maxKeys: number;
  /** How long a job stays with a worker that has gone silent. */
  readonly lockSeconds: number;
  /** Stops when no job waits or is active, and not only on `signal`. */
  readonly drain: boolean;
  readonly signal: AbortSignal;
}

export interface WorkResult {
  completed: number;
  failed: number;
}

const POLL_MS = 200;

function requestsOf(store: Store, id: string, { parts, wasm }: QueuedJob): ProofRequest[] {
  return parts.map((name, part) => {
    const witness = async (): Promise<Uint8Array> => {
      const bytes = await store.getWitness(id, part);
      if (bytes) return bytes;
      throw new InputError(`${name}: Redis no longer has the witness; submit again`);
    };
    const input = async (): Promise<string> => new TextDecoder().decode(await witness());
    return wasm ? { name, input } : { name, witness };
  });
}

async function untilDone(store: Store, { drain, signal }: WorkOptions): Promise<void> {
  while (!signal.aborted) {
    const backlog = drain && await store.backlog();
    if (backlog && backlog.waiting + backlog.active === 0) return;
    await sleep(POLL_MS);
  }
}

/**
 * Feeds a pipeline from the queue. The device waits in a Worker, so this thread's timers, which
 * renew the jobs' locks, keep firing however long a proof takes.
 */
export async function work(store: Store, options: WorkOptions): Promise<WorkResult> {
  using pipeline = new ProvingPipeline(options.pipeline);
  using keys = new LoadedKeys(pipeline, store.blobs, options.maxKeys);
  const result = { completed: 0, failed: 0 };

  async function settle(id: string, name: string, outcome: Outcome): Promise<void> {
    if (!await store.settle(id, outcome)) return;
    result["error" in outcome ? "failed" : "completed"]++;
    tell("error" in outcome ? `Job ${name} failed: ${outcome.error}` : `Job ${name} is proved`);
  }

  /** Throws only what another try, perhaps on another machine, could cure. */
  async function prove(id: string, data: unknown): Promise<void> {
    // The worker before this one died between recording the outcome and telling BullMQ.
    if (!await store.hasWitnesses(id)) return;
    let name = id;
    try {
      const job = parseJob(data);
      name = job.name;
      const proofs = await keys.use(job, (key) => key.prove(requestsOf(store, id, job)));
      await settle(id, name, { version: FORMAT_VERSION, proofs });
    } catch (error) {
      if (!(error instanceof InputError || error instanceof ProofError)) throw error;
      await settle(id, name, failure(error.message));
    }
  }

  const lockMs = 1000 * options.lockSeconds;
  const worker = store.startWorker(({ id, data }) => prove(id!, data), {
    concurrency: pipeline.concurrency,
    lockDuration: lockMs,
    stalledInterval: lockMs,
    maxStalledCount: ATTEMPTS,
  });
  let lastTrouble = "";
  const report = (error: unknown): void => {
    const trouble = describeRedisError(error);
    if (trouble !== lastTrouble) tell(`Redis: ${lastTrouble = trouble}`);
  };
  const settling = new Set<Promise<unknown>>();
  worker.on("error", report);
  worker.on("failed", (job, error) => {
    if (!job) return;
    const [name, cause] = [String(Object(job.data).name), describeRedisError(error)];
    if (!job.finishedOn) return tell(`Job ${name} will be tried again: ${cause}`);
    const done = settle(job.id!, name, failure(cause)).catch(report);
    settling.add(done);
    done.then(() => settling.delete(done));
  });
  try {
    tell(`Taking jobs from the queue ${store.name}, ${pipeline.concurrency} at a time`);
    await untilDone(store, options);
  } finally {
    await worker.close();
    await Promise.all(settling);
  }
  return result;
}
