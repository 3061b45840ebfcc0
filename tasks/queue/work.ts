import { hostname } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import { InputError } from "../../src/gpu/errors.ts";
import type { PipelineOptions, ProofRequest } from "../../src/groth16/pipeline/options.ts";
import { ProvingPipeline } from "../../src/groth16/pipeline/pipeline.ts";
import { tell } from "../lib/terminal.ts";
import { isJobsFault } from "../proving/faults.ts";
import { DelayedError, type Job, type Worker } from "./bullmq.ts";
import { describeRedisError } from "./connection.ts";
import { failure, FORMAT_VERSION, type Outcome, parseJob, type QueuedJob } from "./format.ts";
import { Isolation } from "./isolation.ts";
import { LoadedKeys } from "./loaded_keys.ts";
import { StandingBack } from "./standing_back.ts";
import type { Store } from "./store.ts";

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
  /** How often a job went back to the queue through this machine's fault. */
  handedBack: number;
  /** The jobs that `drain` left in the queue because this machine cannot prove them. */
  left: number;
}

const POLL_MS = 200;
/** A job ends when this many workers have died while they ran it alone. */
const MAX_DEATHS = 3;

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

/** One run of `queue work`. */
class Shift implements AsyncDisposable {
  readonly result: WorkResult = { completed: 0, failed: 0, handedBack: 0, left: 0 };
  readonly #worker: Worker<unknown>;
  readonly #standingBack: StandingBack;
  readonly #isolation = new Isolation();
  readonly #settling = new Set<Promise<unknown>>();
  #lastTrouble = "";

  constructor(
    private readonly store: Store,
    private readonly keys: LoadedKeys,
    { concurrency, lockSeconds }: { concurrency: number; lockSeconds: number },
  ) {
    this.#worker = store.startWorker((job, token) => this.#take(job, token!), {
      concurrency,
      lockDuration: 1000 * lockSeconds,
      stalledInterval: 1000 * lockSeconds,
      // BullMQ would charge a worker's death to every job that it held.
      maxStalledCount: 2 ** 31,
    });
    this.#standingBack = new StandingBack(this.#worker);
    this.#worker.on("error", (error) => this.#report(error));
    // A worker of an earlier release can still make BullMQ give a job up.
    this.#worker.on("failed", (job, error) => {
      if (!job?.finishedOn) return;
      const done = this.#settle(job, failure(describeRedisError(error)))
        .catch((error) => this.#report(error));
      this.#settling.add(done);
      done.then(() => this.#settling.delete(done));
    });
  }

  /** Whether the queue is empty, but for jobs that this machine has no hope of proving. */
  async isDrained(): Promise<boolean> {
    const { waiting, active } = await this.store.backlog();
    if (active > 0) return false;
    const hopeless = this.#standingBack.hopeless();
    if (waiting > hopeless.length) return false;
    if (waiting > (await this.store.refusals(hopeless)).handedBack) return false;
    this.result.left = waiting;
    return true;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.#worker.close();
    this.#standingBack[Symbol.dispose]();
    await Promise.all(this.#settling);
  }

  async #take(job: Job<unknown>, token: string): Promise<void> {
    try {
      // A worker has died while it held this job. If another does, there must be no doubt why.
      if (job.stalledCounter > 0) await this.#isolation.alone(() => this.#proveSuspect(job, token));
      else await this.#isolation.together(() => this.#prove(job));
    } catch (error) {
      // If even this fails, the lock runs out, and that hands the job on.
      await this.#handBack(job, token, describeRedisError(error)).catch((error) =>
        this.#report(error)
      );
      throw new DelayedError();
    }
  }

  async #proveSuspect(job: Job<unknown>, token: string): Promise<void> {
    const deaths = await this.store.beginTry(job.id!, token);
    try {
      if (deaths < MAX_DEATHS) return await this.#prove(job);
      await this.#settle(
        job,
        failure(`${deaths} workers died while they ran nothing but this job`),
      );
    } finally {
      await this.store.endTry(job.id!, token);
    }
  }

  /** Throws only what is this machine's fault. */
  async #prove(job: Job<unknown>): Promise<void> {
    const { store } = this;
    // It was cancelled, or another worker recorded the outcome and died before it told BullMQ.
    if (!await store.hasWitnesses(job.id!)) return;
    try {
      const queued = parseJob(job.data);
      const proofs = await this.keys.use(queued, async (key) => {
        await store.forgetRefusal(job.id!);
        return await key.prove(requestsOf(store, job.id!, queued));
      });
      this.#standingBack.succeeded();
      await this.#settle(job, { version: FORMAT_VERSION, proofs });
    } catch (error) {
      if (!isJobsFault(error)) throw error;
      await this.#settle(job, { ...failure(error.message), badInput: true });
    }
  }

  async #handBack(job: Job<unknown>, token: string, reason: string): Promise<void> {
    const delayMs = this.#standingBack.refuse(job.id!, reason);
    this.result.handedBack++;
    await this.store.noteRefusal(job.id!, `The worker on ${hostname()} stood back: ${reason}`);
    await job.moveToDelayed(Date.now() + delayMs, token);
  }

  async #settle({ id, data }: Job<unknown>, outcome: Outcome): Promise<void> {
    if (!await this.store.settle(id!, outcome)) return;
    const name = String(Object(data).name ?? id);
    this.result["error" in outcome ? "failed" : "completed"]++;
    tell("error" in outcome ? `Job ${name} failed: ${outcome.error}` : `Job ${name} is proved`);
  }

  #report(error: unknown): void {
    const trouble = describeRedisError(error);
    if (trouble !== this.#lastTrouble) tell(`Redis: ${this.#lastTrouble = trouble}`);
  }
}

/**
 * Feeds a pipeline from the queue. The device waits in a Worker, so this thread's timers, which
 * renew the jobs' locks, keep firing however long a proof takes.
 */
export async function work(store: Store, options: WorkOptions): Promise<WorkResult> {
  using pipeline = new ProvingPipeline(options.pipeline);
  using keys = new LoadedKeys(pipeline, store.blobs, options.maxKeys);
  const { concurrency } = pipeline;
  await using shift = new Shift(store, keys, { ...options, concurrency });
  tell(`Taking jobs from the queue ${store.name}, ${concurrency} at a time`);
  while (!options.signal.aborted && !(options.drain && await shift.isDrained())) {
    await sleep(POLL_MS);
  }
  return shift.result;
}
