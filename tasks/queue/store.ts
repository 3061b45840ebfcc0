import "./no_native_addon.ts";
import { type Processor, Queue, Worker, type WorkerOptions } from "npm:bullmq@6.7.12";
import { Blobs, bufferOf } from "./blobs.ts";
import type { Redis } from "./connection.ts";
import { KEEP_SECONDS, type Outcome, parseOutcome, PREFIX, type QueuedJob } from "./format.ts";

export interface QueueStatus {
  readonly waiting: number;
  readonly active: number;
  /** Jobs that have ended, since the queue was first used. */
  readonly completed: number;
  readonly failed: number;
  readonly workers: number;
}

/** How often a job is tried when the fault is a machine's and not the witness's. */
export const ATTEMPTS = 3;

// Deleting the witnesses is what earns the right to record an outcome. So a job has one outcome
// however many workers end up proving it, and no crash can leave an ended job's witnesses behind.
const SETTLE = `
  if redis.call("DEL", KEYS[1]) == 0 then return 0 end
  redis.call("SET", KEYS[2], ARGV[1], "EX", ARGV[2])
  return redis.call("HINCRBY", KEYS[3], ARGV[3], 1)`;

const STORE = `
  redis.call("HSET", KEYS[1], ARGV[1], ARGV[2])
  redis.call("EXPIRE", KEYS[1], ARGV[3])`;

/** One named queue. BullMQ holds the order and the locks; what is large or secret lies beside it. */
export class Store implements AsyncDisposable {
  readonly blobs: Blobs;
  readonly #queue: Queue<QueuedJob>;

  constructor(private readonly redis: Redis, readonly name: string) {
    this.blobs = new Blobs(redis, `${PREFIX}:file:`);
    this.#queue = new Queue(name, this.#bullOptions());
    // The connection reports its own trouble, and each command its own failure.
    this.#queue.on("error", () => {});
  }

  async putWitness(id: string, part: number, bytes: Uint8Array): Promise<void> {
    await this.redis.eval(STORE, 1, this.#key("witness", id), part, bufferOf(bytes), KEEP_SECONDS);
  }

  getWitness(id: string, part: number): Promise<Uint8Array | null> {
    return this.redis.hgetBuffer(this.#key("witness", id), String(part));
  }

  async hasWitnesses(id: string): Promise<boolean> {
    return await this.redis.exists(this.#key("witness", id)) === 1;
  }

  async dropWitnesses(id: string): Promise<void> {
    await this.redis.del(this.#key("witness", id));
  }

  async add(id: string, job: QueuedJob): Promise<void> {
    await this.#queue.add("prove", job, {
      jobId: id,
      attempts: ATTEMPTS,
      backoff: { type: "fixed", delay: 1000 },
      removeOnComplete: true,
      removeOnFail: true,
    });
  }

  /** Whether a job waits or is being proved. */
  async isQueued(id: string): Promise<boolean> {
    return await this.#queue.getJobState(id) !== "unknown";
  }

  /** Records a job's outcome and deletes its witnesses, unless it has ended already. */
  async settle(id: string, outcome: Outcome): Promise<boolean> {
    const keys = [this.#key("witness", id), this.#key("outcome", id), this.#key("count", "jobs")];
    const values = [
      JSON.stringify(outcome),
      KEEP_SECONDS,
      "error" in outcome ? "failed" : "completed",
    ];
    return await this.redis.eval(SETTLE, keys.length, ...keys, ...values) !== 0;
  }

  async outcomes(ids: readonly string[]): Promise<(Outcome | undefined)[]> {
    const texts = await this.redis.mget(ids.map((id) => this.#key("outcome", id)));
    return texts.map((text) => text === null ? undefined : parseOutcome(text));
  }

  async dropOutcome(id: string): Promise<void> {
    await this.redis.del(this.#key("outcome", id));
  }

  async backlog(): Promise<Pick<QueueStatus, "waiting" | "active">> {
    const { waiting, delayed, active } = await this.#queue.getJobCounts();
    return { waiting: waiting + delayed, active };
  }

  async status(): Promise<QueueStatus> {
    const { completed = 0, failed = 0 } = await this.redis.hgetall(this.#key("count", "jobs"));
    const workers = await this.#queue.getWorkersCount();
    return { ...await this.backlog(), completed: +completed, failed: +failed, workers };
  }

  startWorker(processor: Processor<unknown>, options: Partial<WorkerOptions>): Worker<unknown> {
    return new Worker(this.name, processor, { ...options, ...this.#bullOptions() });
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.#queue.close();
    this.redis.disconnect();
  }

  #bullOptions(): Pick<WorkerOptions, "connection" | "prefix"> {
    return { connection: this.redis, prefix: `${PREFIX}:queue` };
  }

  #key(kind: "witness" | "outcome" | "count", id: string): string {
    return `${PREFIX}:${kind}:${this.name}:${id}`;
  }
}
