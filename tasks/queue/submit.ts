import { createHash } from "node:crypto";
import { hostname } from "node:os";
import { resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { InputError } from "../../src/gpu/errors.ts";
import type { Batch } from "../../src/workloads/proving/batch.ts";
import type { Failure } from "../../src/workloads/proving/feed.ts";
import type { Job, Part } from "../../src/workloads/proving/jobs.ts";
import type { Progress } from "../../src/workloads/workload.ts";
import { failure, FORMAT_VERSION, type Outcome, type QueuedJob } from "./format.ts";
import type { Store } from "./store.ts";
import { UploadedKey } from "./uploaded_key.ts";

export interface SubmitOptions {
  readonly output: string;
  /** Whether to wait for the proofs. If not, every job is queued at once. */
  readonly wait: boolean;
  /** The most jobs to have in Redis while waiting. */
  readonly ahead: number;
  readonly progress: Progress;
  readonly signal: AbortSignal;
}

export interface SubmitResult {
  proved: number;
  skipped: number;
  readonly failed: Failure[];
  /** The jobs that are still in the queue. The same command collects their proofs later. */
  readonly queued: number;
}

const POLL_MS = 100;
const POLLS_BETWEEN_AUDITS = 20;
const LOST = failure("the job left the queue with no outcome; submit it again");

/** One run of `queue submit`. */
class Submission {
  readonly #pending = new Map<string, Job>();
  readonly #result: Omit<SubmitResult, "queued"> = { proved: 0, skipped: 0, failed: [] };
  readonly #key: UploadedKey;
  readonly #told = new Set<string>();

  constructor(
    private readonly store: Store,
    private readonly batch: Batch,
    private readonly options: SubmitOptions,
  ) {
    const onUpload = (): void => options.progress.status("Uploading the key");
    this.#key = new UploadedKey(store.blobs, batch.key, onUpload);
  }

  async run(): Promise<SubmitResult> {
    const { output, wait, ahead, signal } = this.options;
    for (const job of this.batch.jobs) {
      if (wait) await this.#collectDownTo(ahead - 1);
      if (signal.aborted) break;
      if (await this.batch.isFinished(job, output)) this.#result.skipped += job.parts.length;
      else await this.#enqueue(job);
      this.#showProgress();
    }
    await (wait ? this.#collectDownTo(0) : this.#collect());
    return { ...this.#result, queued: this.#pending.size };
  }

  async #bytesOf(part: Part): Promise<Uint8Array> {
    const source = await this.batch.read(part);
    return "input" in source ? new TextEncoder().encode(source.input) : source.witness;
  }

  /** The same work for the same folder has the same id, so submitting again adds nothing. */
  async #idOf(job: Job, queued: QueuedJob): Promise<string> {
    const hash = createHash("sha256");
    hash.update(JSON.stringify([hostname(), resolve(this.options.output), queued]));
    for (const part of job.parts) {
      hash.update(createHash("sha256").update(await this.#bytesOf(part)).digest());
    }
    return hash.digest("hex");
  }

  async #enqueue(job: Job): Promise<void> {
    const { store } = this;
    const parts = job.parts.map(({ name }) => name);
    const key = await this.#key.name();
    const queued: QueuedJob = { version: FORMAT_VERSION, name: job.name, ...key, parts };
    let id: string | undefined;
    try {
      id = await this.#idOf(job, queued);
      // Asked in this order, a job that ends between the two questions is still seen.
      if (!await store.isQueued(id) && !(await store.outcomes([id]))[0]) {
        for (const [i, part] of job.parts.entries()) {
          await store.putWitness(id, i, await this.#bytesOf(part));
        }
        await store.add(id, queued);
      }
      this.#pending.set(id, job);
    } catch (error) {
      if (id) await store.dropWitnesses(id);
      if (!(error instanceof InputError)) throw error;
      this.#result.failed.push({ name: job.name, error: error.message });
    }
  }

  async #collectDownTo(count: number): Promise<void> {
    for (let poll = 1; this.#pending.size > count && !this.options.signal.aborted; poll++) {
      if (poll > 1) await sleep(POLL_MS);
      if (poll % POLLS_BETWEEN_AUDITS === 0) await this.#audit();
      await this.#collect();
      this.#showProgress();
    }
  }

  async #collect(): Promise<void> {
    const ids = [...this.#pending.keys()];
    const outcomes = ids.length > 0 ? await this.store.outcomes(ids) : [];
    for (const [i, outcome] of outcomes.entries()) if (outcome) await this.#take(ids[i], outcome);
  }

  /** Ends the wait for a job that has vanished, as when Redis restarts empty, and explains a long one. */
  async #audit(): Promise<void> {
    const ids = [...this.#pending.keys()];
    const queued = await Promise.all(ids.map((id) => this.store.isQueued(id)));
    for (const id of ids.filter((_, i) => !queued[i])) {
      await this.store.settle(id, LOST);
      await this.#take(id, (await this.store.outcomes([id]))[0] ?? LOST);
    }
    for (const reason of (await this.store.refusals(ids)).reasons) {
      if (!this.#told.has(reason)) {
        this.options.progress.log(`Jobs wait for a worker that can take them. ${reason}`);
      }
      this.#told.add(reason);
    }
  }

  async #take(id: string, outcome: Outcome): Promise<void> {
    const job = this.#pending.get(id)!;
    if ("proofs" in outcome && outcome.proofs.length === job.parts.length) {
      await this.batch.save(job, outcome.proofs, this.options.output);
      this.#result.proved += job.parts.length;
    } else {
      const error = "error" in outcome
        ? outcome.error
        : "its outcome has the wrong number of proofs";
      this.#result.failed.push({ name: job.name, error });
    }
    // Only now, so that proofs which could not be written are still there for the next run.
    await this.store.dropOutcome(id);
    this.#pending.delete(id);
  }

  #showProgress(): void {
    const { proved, failed } = this.#result;
    const queued = this.#pending.size;
    this.options.progress.status(
      `${proved} proved, ${failed.length} failed, ${queued} in the queue`,
    );
  }
}

/** Queues the batch's unfinished jobs and writes the proofs that come back. */
export function submit(store: Store, batch: Batch, options: SubmitOptions): Promise<SubmitResult> {
  return new Submission(store, batch, options).run();
}
