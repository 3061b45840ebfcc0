import { hostname } from "node:os";
import { InputError } from "../../gpu/errors.ts";
import type { ProofRequest } from "../../groth16/pipeline/options.ts";
import { WorkerDiedError } from "../../runtime/scheduler/channel.ts";
import { isJobsFault, type Log } from "../jobs/faults.ts";
import type { Job } from "./bullmq.ts";
import { describeRedisError, isOutOfMemory } from "./connection.ts";
import type { FetchedKeys } from "./fetched_keys.ts";
import { failure, FORMAT_VERSION, type Outcome, parseJob, type QueuedJob } from "./format.ts";
import { Isolation } from "./isolation.ts";
import { FULL } from "./link.ts";
import { isDenial } from "./permissions.ts";
import { StandingBack } from "./standing_back.ts";
import type { Store } from "./store.ts";

/** What a worker has done. */
export interface WorkResult {
  /** The jobs that it proved. */
  completed: number;
  /** The jobs that it found to be at fault. */
  failed: number;
  /** How often a job went back to the queue through this machine's fault. */
  handedBack: number;
  /** The jobs that `drain` left in the queue because this machine cannot prove them. */
  left: number;
}

/** A job ends when this many workers, or their devices, have died while they ran it alone. */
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

/** Takes each job that a worker has fetched to its outcome, or back to the queue. */
export class JobRunner {
  readonly name: string = crypto.randomUUID();
  readonly result: WorkResult = { completed: 0, failed: 0, handedBack: 0, left: 0 };
  readonly standingBack: StandingBack;
  readonly #isolation = new Isolation();

  constructor(
    private readonly store: Store,
    private readonly keys: FetchedKeys,
    private readonly log: Log,
  ) {
    this.standingBack = new StandingBack(log);
  }

  /** Throws only Redis's errors. The job's lock then expires, and another worker takes it. */
  async run(job: Job<unknown>, token: string): Promise<void> {
    const { store, standingBack } = this;
    const { zkey, wasm } = Object(job.data);
    const attempt = { id: job.id!, key: `${zkey} ${wasm}` };
    const progress = { loaded: false };
    // Without witnesses it was cancelled, or a worker recorded the outcome and died at once.
    if (!await store.hasWitnesses(attempt.id)) return await store.finish(job, token);
    let reason = standingBack.excuse(attempt);
    try {
      if (reason === undefined) {
        // A stalled job may have crashed its last worker. It runs alone, so that another crash can
        // be attributed to it.
        if (job.stalledCounter === 0) {
          await this.#isolation.together(() => this.#prove(job, progress));
        } else await this.#isolation.alone(() => this.#proveSuspect(job, token, progress));
      }
    } catch (error) {
      if (isDenial(error)) throw error;
      reason = isOutOfMemory(error) ? FULL : describeRedisError(error);
      standingBack.failed(attempt, reason, progress);
      const killedDevice = progress.loaded && Object(error).cause instanceof WorkerDiedError;
      if (killedDevice && await this.#chargeDeath(job)) reason = undefined;
    }
    if (reason === undefined) {
      standingBack.succeeded(attempt);
      return await store.finish(job, token);
    }
    standingBack.passOn(attempt);
    this.result.handedBack++;
    await store.handBack(job, token, `The worker on ${hostname()} stood back: ${reason}`);
  }

  /**
   * Records that this job crashed the device process on every retry. Each worker counts once, so
   * one broken machine cannot fail a job. Returns whether the job has now failed for good.
   */
  async #chargeDeath(job: Job<unknown>): Promise<boolean> {
    const deaths = 1 + await this.store.beginTry(job.id!, this.name);
    if (deaths >= MAX_DEATHS) await this.#giveUp(job, deaths);
    return deaths >= MAX_DEATHS;
  }

  async #proveSuspect(
    job: Job<unknown>,
    token: string,
    progress: { loaded: boolean },
  ): Promise<void> {
    const deaths = await this.store.beginTry(job.id!, token);
    try {
      await (deaths < MAX_DEATHS ? this.#prove(job, progress) : this.#giveUp(job, deaths));
    } finally {
      await this.store.endTry(job.id!, token);
    }
  }

  #giveUp(job: Job<unknown>, deaths: number): Promise<void> {
    return this.#settle(job, failure(`${deaths} workers died while they ran nothing but this job`));
  }

  /** A bad job becomes a failed outcome. Only this machine's own faults are thrown. */
  async #prove(job: Job<unknown>, progress: { loaded: boolean }): Promise<void> {
    const { store } = this;
    try {
      const queued = parseJob(job.data);
      const proofs = await this.keys.use(queued, async (key) => {
        progress.loaded = true;
        await store.forgetRefusal(job.id!);
        return await key.prove(requestsOf(store, job.id!, queued));
      });
      await this.#settle(job, { version: FORMAT_VERSION, proofs, name: queued.name });
    } catch (error) {
      if (!isJobsFault(error)) throw error;
      await this.#settle(job, { ...failure(error.message), badInput: true });
    }
  }

  async #settle({ id, data }: Job<unknown>, outcome: Outcome): Promise<void> {
    if (!await this.store.settle(id!, outcome)) return;
    const name = String(Object(data).name ?? id);
    this.result["error" in outcome ? "failed" : "completed"]++;
    this.log("error" in outcome ? `Job ${name} failed: ${outcome.error}` : `Job ${name} is proved`);
  }
}
