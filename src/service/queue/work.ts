/**
 * A worker's loop. It fetches jobs itself, because BullMQ's own loop tries a refused fetch again at
 * once, for ever. The device waits elsewhere, so the timers that renew locks always fire.
 */
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import type { ProvingPipeline } from "../../groth16/pipeline/pipeline.ts";
import type { Log } from "../jobs/faults.ts";
import type { Job, Worker } from "./bullmq.ts";
import { FetchedKeys } from "./fetched_keys.ts";
import { JobRunner, type WorkResult } from "./job_runner.ts";
import { OutageError, STOPPING_OUTAGE_MS } from "./link.ts";
import { isDenial } from "./permissions.ts";
import type { Store } from "./store.ts";

interface Terms {
  readonly concurrency: number;
  readonly lockSeconds: number;
  readonly drain: boolean;
  readonly signal: AbortSignal;
  readonly log: Log;
  readonly onProgress?: (result: WorkResult) => void;
}

const POLL_MS = 100;
const SIGNING_MS = 1000;
/** How long the jobs that this worker has passed on lie there for others. */
const LAP_PAUSE_MS = 500;
const MAX_BACKOFF_MS = 2000;
/** BullMQ waits at most ten seconds for a job, so a fetch that takes this long is stuck. */
const STUCK_MS = 15_000;
/** How long a worker that is stopping waits for a fetch that is under way. */
const LAST_FETCH_MS = 2000;

class WorkLoop implements AsyncDisposable {
  readonly #worker: Worker<unknown>;
  /** Each job with its token. */
  readonly #held = new Map<Job<unknown>, string>();
  readonly #closing = new AbortController();
  #vacancy = Promise.withResolvers<void>();
  #fetchedAt = -Infinity;
  #denial: unknown;
  #lastTrouble = "";

  constructor(
    private readonly store: Store,
    private readonly runner: JobRunner,
    private readonly terms: Terms,
  ) {
    const lockMs = 1000 * terms.lockSeconds;
    this.#worker = store.openWorker(runner.name, lockMs);
    this.#worker.on("error", (error) => this.#report(error));
    this.#worker.on("stalled", () => terms.log("A silent worker's job goes back to the queue"));
    this.#every(lockMs / 3, async () => {
      await Promise.all([...this.#held].map(([job, token]) => job.extendLock(token, lockMs)));
    });
    this.#every(SIGNING_MS, () => this.#sign());
  }

  async run(): Promise<void> {
    const { signal } = this.terms;
    const closing = { signal: this.#closing.signal };
    const impatience = (signal.aborted ? Promise.resolve() : once(signal, "abort", closing))
      .then(() => sleep(LAST_FETCH_MS, undefined, closing)).catch(() => {});
    await Promise.race([this.#fetchJobs(), impatience]);
    while (this.#held.size > 0) await this.#vacancy.promise;
    if (this.#denial) throw this.#denial;
    await this.store.roster.leave(this.runner.name);
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.#closing.abort();
    await this.#worker.close(true);
  }

  async #fetchJobs(): Promise<void> {
    await this.#worker.waitUntilReady();
    await this.#worker.startStalledCheckTimer();
    for (let failures = 0; this.#wanted();) {
      try {
        if (!await this.#step()) break;
        failures = 0;
      } catch (error) {
        this.#fetchedAt = -Infinity;
        await this.#report(error);
        await sleep(Math.min(POLL_MS * 2 ** ++failures, MAX_BACKOFF_MS));
      }
    }
    this.#fetchedAt = -Infinity;
  }

  #wanted(): boolean {
    return !this.terms.signal.aborted && !this.#closing.signal.aborted && !this.#denial;
  }

  /** Returns false when the worker should stop. */
  async #step(): Promise<boolean> {
    const { concurrency, drain } = this.terms;
    if (this.#held.size >= concurrency) return await this.#vacancy.promise, true;
    if (this.runner.standingBack.finishLap()) await sleep(LAP_PAUSE_MS);
    if (drain && this.#held.size === 0 && await this.#isDrained()) return false;
    const token = crypto.randomUUID();
    const job = await this.#worker.getNextJob(token, { block: !drain });
    const recovered = this.#fetchedAt === -Infinity;
    this.#fetchedAt = performance.now();
    if (job) this.#hold(job, token);
    else if (drain) await sleep(POLL_MS);
    if (recovered) {
      this.#lastTrouble = "";
      await this.#sign().catch((error) => this.#report(error));
    }
    return true;
  }

  #hold(job: Job<unknown>, token: string): void {
    const { onProgress } = this.terms;
    this.#held.set(job, token);
    const ended = this.runner.run(job, token).then(() => onProgress?.({ ...this.runner.result }));
    ended.catch((error) => this.#report(error)).finally(() => {
      this.#held.delete(job);
      this.#vacancy.resolve();
      this.#vacancy = Promise.withResolvers();
    });
  }

  /** Whether the queue is empty, but for jobs that this machine has no hope of proving. */
  async #isDrained(): Promise<boolean> {
    const { waiting, active } = await this.store.backlog();
    if (active > 0) return false;
    const hopeless = this.runner.standingBack.hopeless();
    if (waiting > hopeless.length) return false;
    if (waiting > (await this.store.refusals(hopeless)).handedBack) return false;
    this.runner.result.left = waiting;
    return true;
  }

  async #sign(): Promise<void> {
    const { store: { roster }, runner } = this;
    const busy = this.#held.size >= this.terms.concurrency;
    const fetching = busy || performance.now() - this.#fetchedAt < STUCK_MS;
    const able = this.#wanted() && fetching && !runner.standingBack.resting;
    await (able ? roster.sign(runner.name) : roster.leave(runner.name));
  }

  /** One at a time, so that commands do not pile up during an outage. */
  async #every(intervalMs: number, action: () => Promise<void>): Promise<void> {
    const { signal } = this.#closing;
    while (await sleep(intervalMs, true, { signal }).catch(() => false)) {
      await action().catch((error) => this.#report(error));
    }
  }

  async #report(error: unknown): Promise<void> {
    if (isDenial(error)) this.#denial ??= error;
    // `Link` logs outages itself.
    if (this.#denial || this.#closing.signal.aborted || this.store.link.unusable) return;
    const { message } = await this.store.link.explain(error);
    if (message !== this.#lastTrouble) this.terms.log(this.#lastTrouble = message);
  }
}

/** Feeds a pipeline from the queue. */
export async function work(
  store: Store,
  pipeline: ProvingPipeline,
  options: Omit<Terms, "concurrency"> & { maxKeys: number },
): Promise<WorkResult> {
  const { concurrency } = pipeline;
  const { signal, log } = options;
  const { link } = store;
  await link.requirePermission();
  using keys = new FetchedKeys(pipeline, store.blobs, options);
  const runner = new JobRunner(store, keys, log);
  await using loop = new WorkLoop(store, runner, { ...options, concurrency });
  log(`Taking jobs from the queue ${store.name}, ${concurrency} at a time`);
  const limitMs = (): number => signal.aborted && link.unusable ? STOPPING_OUTAGE_MS : Infinity;
  await link.waitFor(loop.run(), limitMs).catch((error: unknown) => {
    if (!(error instanceof OutageError)) throw error;
    log(`Stopping now, since ${error.message}. Any job held here goes to another worker.`);
  });
  return runner.result;
}
