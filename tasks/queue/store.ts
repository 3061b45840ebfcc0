import { slicesOf } from "../../src/gpu/buffer.ts";
import { joinBytes } from "../../src/io/sources.ts";
import { Blobs, bufferOf } from "./blobs.ts";
import { type Processor, Queue, Worker, type WorkerOptions } from "./bullmq.ts";
import type { Redis } from "./connection.ts";
import { KEEP_SECONDS, type Outcome, parseOutcome, PREFIX, type QueuedJob } from "./format.ts";

export interface QueueStatus {
  readonly waiting: number;
  readonly active: number;
  /** Jobs that have ended, since the queue was first used. */
  readonly completed: number;
  readonly failed: number;
  readonly workers: number;
  /** Of the jobs that wait, those that a worker could not take. */
  readonly handedBack: number;
  /** Why not, each reason once. */
  readonly reasons: readonly string[];
}

/** Only workers of earlier releases use these up: a job that is handed back is charged nothing. */
const ATTEMPTS = 3;
/** Redis takes values of up to 512 MiB. */
const PIECE_BYTES = 256 << 20;
const MAX_REASONS = 10;

// Deleting the witnesses is what earns the right to record an outcome. So a job has one outcome
// however many workers end up proving it, and no crash can leave an ended job's witnesses behind.
const SETTLE = `
  if redis.call("DEL", KEYS[1]) == 0 then return 0 end
  redis.call("DEL", KEYS[4])
  redis.call("HDEL", KEYS[5], ARGV[4])
  redis.call("SET", KEYS[2], ARGV[1], "EX", ARGV[2])
  return redis.call("HINCRBY", KEYS[3], ARGV[3], 1)`;

const STORE = `
  redis.call("HSET", KEYS[1], ARGV[1], ARGV[2])
  redis.call("EXPIRE", KEYS[1], ARGV[3])`;

// A job that has ended meanwhile gets no note, so none outlives it.
const NOTE = `
  if redis.call("EXISTS", KEYS[1]) == 0 then return 0 end
  redis.call("HSET", KEYS[2], ARGV[1], ARGV[2])
  redis.call("EXPIRE", KEYS[2], ARGV[3])
  return redis.call("HLEN", KEYS[2])`;

function fieldOf(part: number, piece: number): string {
  return piece === 0 ? String(part) : `${part}.${piece}`;
}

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
    const key = this.#key("witness", id);
    // One more byte, so that the last piece is always a short one.
    for (const { first } of slicesOf(bytes.length + 1, PIECE_BYTES)) {
      const piece = bufferOf(bytes.subarray(first, first + PIECE_BYTES));
      await this.redis.eval(STORE, 1, key, fieldOf(part, first / PIECE_BYTES), piece, KEEP_SECONDS);
    }
  }

  async getWitness(id: string, part: number): Promise<Uint8Array | null> {
    const pieces: Uint8Array[] = [];
    do {
      const piece = await this.redis.hgetBuffer(
        this.#key("witness", id),
        fieldOf(part, pieces.length),
      );
      if (!piece) break;
      pieces.push(piece);
    } while (pieces.at(-1)!.length === PIECE_BYTES);
    return pieces.length > 1 ? joinBytes(pieces) : pieces[0] ?? null;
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
    const keys = [
      this.#key("witness", id),
      this.#key("outcome", id),
      this.#key("count", "jobs"),
      this.#key("tries", id),
      this.#key("refused", "jobs"),
    ];
    const values = [
      JSON.stringify(outcome),
      KEEP_SECONDS,
      "error" in outcome ? "failed" : "completed",
      id,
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

  async expireOutcome(id: string, seconds: number): Promise<void> {
    await this.redis.expire(this.#key("outcome", id), seconds);
  }

  /** Takes a job back. A worker that holds it already finishes, and records nothing. */
  async cancel(id: string): Promise<void> {
    await this.redis.del(
      (["witness", "outcome", "tries"] as const).map((kind) => this.#key(kind, id)),
    );
    await this.forgetRefusal(id);
    await this.#queue.remove(id);
  }

  /** Notes a try until `endTry`, and counts the other tries that have never ended. */
  async beginTry(id: string, token: string): Promise<number> {
    return await this.#note(id, this.#key("tries", id), [token, ""]) - 1;
  }

  async endTry(id: string, token: string): Promise<void> {
    await this.redis.hdel(this.#key("tries", id), token);
  }

  async noteRefusal(id: string, reason: string): Promise<void> {
    await this.#note(id, this.#key("refused", "jobs"), [id, reason]);
  }

  async forgetRefusal(id: string): Promise<void> {
    await this.redis.hdel(this.#key("refused", "jobs"), id);
  }

  /** Of the given jobs, or of all. */
  async refusals(ids?: readonly string[]): Promise<Pick<QueueStatus, "handedBack" | "reasons">> {
    const noted = await this.redis.hgetall(this.#key("refused", "jobs"));
    const candidates = ids?.filter((id) => id in noted) ?? Object.keys(noted);
    // A worker of an earlier release ends a job without removing its note.
    const open = await Promise.all(candidates.map((id) => this.hasWitnesses(id)));
    const reasons = candidates.filter((_, i) => open[i]).map((id) => noted[id]);
    return { handedBack: reasons.length, reasons: [...new Set(reasons)].slice(0, MAX_REASONS) };
  }

  get connected(): boolean {
    return this.redis.status === "ready";
  }

  async backlog(): Promise<Pick<QueueStatus, "waiting" | "active">> {
    const { waiting, delayed, active } = await this.#queue.getJobCounts();
    return { waiting: waiting + delayed, active };
  }

  async status(): Promise<QueueStatus> {
    const { completed = 0, failed = 0 } = await this.redis.hgetall(this.#key("count", "jobs"));
    const workers = await this.#queue.getWorkersCount();
    const ended = { completed: +completed, failed: +failed };
    return { ...await this.backlog(), ...ended, workers, ...await this.refusals() };
  }

  startWorker(processor: Processor<unknown>, options: Partial<WorkerOptions>): Worker<unknown> {
    return new Worker(this.name, processor, { ...options, ...this.#bullOptions() });
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.#queue.close();
    this.redis.disconnect();
  }

  async #note(id: string, key: string, entry: [field: string, text: string]): Promise<number> {
    const witness = this.#key("witness", id);
    return Number(await this.redis.eval(NOTE, 2, witness, key, ...entry, KEEP_SECONDS));
  }

  #bullOptions(): Pick<WorkerOptions, "connection" | "prefix"> {
    return { connection: this.redis, prefix: `${PREFIX}:queue` };
  }

  #key(kind: "witness" | "outcome" | "count" | "tries" | "refused", id: string): string {
    return `${PREFIX}:${kind}:${this.name}:${id}`;
  }
}
