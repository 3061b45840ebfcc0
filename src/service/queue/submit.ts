import { createHash } from "node:crypto";
import { hostname } from "node:os";
import { resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { InputError } from "../../gpu/errors.ts";
import type { ProofResult } from "../../groth16/formats/proof_json.ts";
import type { Batch } from "../../workloads/proving/batch.ts";
import type { Failure } from "../../workloads/proving/feed.ts";
import type { Job, Part } from "../../workloads/proving/jobs.ts";
import type { Progress } from "../../workloads/workload.ts";
import { PinnedFile } from "../jobs/pinned_file.ts";
import { isOutOfMemory } from "./connection.ts";
import { failure, FORMAT_VERSION, type Outcome, type QueuedJob } from "./format.ts";
import { STOPPING_OUTAGE_MS } from "./link.ts";
import { NoRoomError } from "./room.ts";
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
    private readonly options: SubmitOptions & { readonly zkey: PinnedFile },
  ) {
    const { zkey } = options;
    const onUpload = (): void => options.progress.status("Uploading the key");
    this.#key = new UploadedKey(store.blobs, { ...batch.key, zkey }, onUpload);
  }

  async run(): Promise<SubmitResult> {
    const { output, wait, ahead, signal } = this.options;
    for (const job of this.batch.jobs) {
      if (wait) await this.#collectDownTo(ahead - 1);
      if (signal.aborted) break;
      if (await this.batch.isFinished(job, output)) this.#result.skipped += job.parts.length;
      else await this.#enqueueWhenRoom(job);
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

  /** Only workers make room, so a submitter that does not wait for them has to stop. */
  async #enqueueWhenRoom(job: Job): Promise<void> {
    const { wait, signal, progress } = this.options;
    while (!signal.aborted) {
      try {
        return await this.#enqueue(job);
      } catch (error) {
        const passing = error instanceof NoRoomError ? !error.lasting : isOutOfMemory(error);
        if (!wait || !passing) throw error;
        const message = "Redis is nearly full. Waiting for room.";
        if (!this.#told.has(message)) progress.log(message);
        this.#told.add(message);
        if (this.#pending.size > 0) await this.#collectDownTo(this.#pending.size - 1);
        else await sleep(10 * POLL_MS);
      }
    }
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
    const error = "error" in outcome ? outcome.error : await this.#faultIn(job, outcome.proofs);
    if (error !== undefined) this.#result.failed.push({ name: job.name, error });
    else if ("proofs" in outcome) {
      await this.batch.save(job, outcome.proofs, this.options.output);
      this.#result.proved += job.parts.length;
    }
    // Only now, so that proofs which could not be written are still there for the next run.
    await this.store.dropOutcome(id);
    this.#pending.delete(id);
  }

  async #faultIn({ parts }: Job, proofs: readonly ProofResult[]): Promise<string | undefined> {
    if (proofs.length !== parts.length) return "its outcome has the wrong number of proofs";
    for (const [i, part] of parts.entries()) {
      const fault = await this.batch.faultIn(part, proofs[i]);
      if (fault) return `${part.path}: the proof that came back from the queue ${fault}`;
    }
  }

  #showProgress(): void {
    const { proved, failed } = this.#result;
    const queued = this.#pending.size;
    this.options.progress.status(
      `${proved} proved, ${failed.length} failed, ${queued} in the queue`,
    );
  }
}

/** Queues the batch's unfinished jobs and writes the proofs that come back, if they are valid. */
export async function submit(
  store: Store,
  batch: Batch,
  options: SubmitOptions,
): Promise<SubmitResult> {
  const { link } = store;
  await link.requirePermission();
  const zkey = await PinnedFile.pin(batch.key.zkey, "the key");
  const limitMs = (): number => options.signal.aborted ? STOPPING_OUTAGE_MS : Infinity;
  return await link.waitFor(new Submission(store, batch, { ...options, zkey }).run(), limitMs);
}
