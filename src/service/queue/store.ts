import { createHash } from "node:crypto";
import { slicesOf } from "../../gpu/buffer.ts";
import { InputError } from "../../gpu/errors.ts";
import { joinBytes } from "../../io/sources.ts";
import type { Log } from "../jobs/faults.ts";
import { Blobs, bufferOf } from "./blobs.ts";
import { type Job, Queue, type QueueOptions, Worker } from "./bullmq.ts";
import type { QueueAddress, Redis } from "./connection.ts";
import { KEEP_SECONDS, type Outcome, parseOutcome, PREFIX, type QueuedJob } from "./format.ts";
import { Link } from "./link.ts";
import { Room } from "./room.ts";
import { Roster } from "./roster.ts";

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

type KeyKind = "witness" | "outcome" | "count" | "tries" | "refused" | "deleted" | "workers";

/** Only workers of earlier releases use up attempts. Handing a job back uses none. */
const ATTEMPTS = 3;
/** Redis takes values of up to 512 MiB. */
const PIECE_BYTES = 256 << 20;
const MAX_REASONS = 10;
const BATCH = 500;

// Only the worker whose DEL removes the witnesses records an outcome, in the same atomic script. So
// a job has one outcome however many workers prove it, and a crash leaves no witness behind.
const SETTLE = `
  local seconds = redis.call("HGET", KEYS[1], "keep") or ARGV[2]
  if redis.call("DEL", KEYS[1]) == 0 then return 0 end
  redis.call("DEL", KEYS[4])
  redis.call("HDEL", KEYS[5], ARGV[4])
  redis.call("SET", KEYS[2], ARGV[1], "EX", seconds)
  return redis.call("HINCRBY", KEYS[3], ARGV[3], 1)`;

const DELETE = `
  if redis.call("DEL", KEYS[1], KEYS[2]) == 0 then return 0 end
  redis.call("SET", KEYS[3], "", "EX", ARGV[1])
  return 1`;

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
  readonly roster: Roster;
  readonly #redis: Redis;
  readonly #room: Room;
  readonly #queue: Queue<QueuedJob>;

  private constructor(readonly link: Link, readonly name: string, log: Log) {
    const redis = this.#redis = link.redis;
    this.#room = new Room(redis, log);
    this.blobs = new Blobs(redis, `${PREFIX}:file:`, this.#room);
    this.roster = new Roster(redis, this.#key("workers", "able"));
    this.#queue = new Queue(name, { ...this.#bullOptions(), skipMetasUpdate: true });
    // The link reports its own trouble, and each command its own failure.
    this.#queue.on("error", () => {});
  }

  static async open(address: QueueAddress, log: Log): Promise<Store> {
    const { queue = "proofs" } = address;
    if (!/^[\w.-]{1,64}$/.test(queue)) {
      throw new InputError("--queue takes up to 64 letters, digits, dots, dashes and underscores");
    }
    return new Store(await Link.open(address, log), queue, log);
  }

  async putWitness(id: string, part: number, bytes: Uint8Array): Promise<void> {
    const key = this.#key("witness", id);
    using _room = await this.#room.reserve(bytes.length);
    // One more byte, so that the last piece is always a short one.
    for (const { first } of slicesOf(bytes.length + 1, PIECE_BYTES)) {
      const piece = bufferOf(bytes.subarray(first, first + PIECE_BYTES));
      await this.#redis.eval(
        STORE,
        1,
        key,
        fieldOf(part, first / PIECE_BYTES),
        piece,
        KEEP_SECONDS,
      );
    }
  }

  async getWitness(id: string, part: number): Promise<Uint8Array | null> {
    const pieces: Uint8Array[] = [];
    do {
      const piece = await this.#redis.hgetBuffer(
        this.#key("witness", id),
        fieldOf(part, pieces.length),
      );
      if (!piece) break;
      pieces.push(piece);
    } while (pieces.at(-1)!.length === PIECE_BYTES);
    return pieces.length > 1 ? joinBytes(pieces) : pieces[0] ?? null;
  }

  async hasWitnesses(id: string): Promise<boolean> {
    return await this.#redis.exists(this.#key("witness", id)) === 1;
  }

  async dropWitnesses(id: string): Promise<void> {
    await this.#redis.del(this.#key("witness", id));
  }

  /** `keepSeconds` is how long its outcome stays if nobody comes for it. */
  async add(id: string, job: QueuedJob, keepSeconds?: number): Promise<void> {
    if (keepSeconds) await this.#note(id, this.#key("witness", id), ["keep", String(keepSeconds)]);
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
    return await this.#redis.eval(SETTLE, keys.length, ...keys, ...values) !== 0;
  }

  async outcomes(ids: readonly string[]): Promise<(Outcome | undefined)[]> {
    const texts = await this.#redis.mget(ids.map((id) => this.#key("outcome", id)));
    return texts.map((text) => text === null ? undefined : parseOutcome(text));
  }

  async dropOutcome(id: string): Promise<void> {
    await this.#redis.del(this.#key("outcome", id));
  }

  async expireOutcome(id: string, seconds: number): Promise<void> {
    await this.#redis.expire(this.#key("outcome", id), seconds);
  }

  /** Tells BullMQ that a job has ended. */
  async finish(job: Job<unknown>, token: string): Promise<void> {
    await job.moveToCompleted(null, token, false);
    await this.#dropEvents();
  }

  /** Puts a job at the back of the queue. BullMQ's `moveToWait` would put it at the front. */
  async handBack(job: Job<unknown>, token: string, reason: string): Promise<void> {
    await this.#note(job.id!, this.#key("refused", "jobs"), [job.id!, reason]);
    await job.moveToDelayed(Date.now(), token);
  }

  /**
   * Takes a job back, and tells whether there was one. A worker that holds it already finishes, and
   * records nothing.
   */
  async cancel(id: string): Promise<boolean> {
    const found = await this.#redis.del(
      (["witness", "outcome", "tries"] as const).map((kind) => this.#key(kind, id)),
    );
    await this.forgetRefusal(id);
    await this.#queue.remove(id);
    await this.#dropEvents();
    return found > 0;
  }

  /** Cancels a job and sets a tombstone. Without one, its server would queue it again as lost. */
  async delete(id: string, seconds: number): Promise<boolean> {
    const keys = [this.#key("witness", id), this.#key("outcome", id), this.#deletedKey(id)];
    const found = await this.#redis.eval(DELETE, keys.length, ...keys, seconds);
    await this.cancel(id);
    return found === 1;
  }

  async wasDeleted(id: string): Promise<boolean> {
    return await this.#redis.exists(this.#deletedKey(id)) === 1;
  }

  /** Marks an attempt until `endTry`. Returns how many others were never ended, as by a crash. */
  async beginTry(id: string, token: string): Promise<number> {
    return await this.#note(id, this.#key("tries", id), [token, ""]) - 1;
  }

  async endTry(id: string, token: string): Promise<void> {
    await this.#redis.hdel(this.#key("tries", id), token);
  }

  async forgetRefusal(id: string): Promise<void> {
    await this.#redis.hdel(this.#key("refused", "jobs"), id);
  }

  /** Of the given jobs, or of all. */
  async refusals(ids?: readonly string[]): Promise<Pick<QueueStatus, "handedBack" | "reasons">> {
    const [jobs, reasons] = [new Set<string>(), new Set<string>()];
    for await (const notes of this.#refusalNotes(ids)) {
      // A worker of an earlier release ends a job without removing its note.
      await Promise.all(notes.map(async ([id, reason]) => {
        if (!await this.hasWitnesses(id)) return;
        jobs.add(id);
        if (reasons.size < MAX_REASONS) reasons.add(reason);
      }));
    }
    return { handedBack: jobs.size, reasons: [...reasons] };
  }

  async backlog(): Promise<Pick<QueueStatus, "waiting" | "active">> {
    const { waiting, delayed, active } = await this.#queue.getJobCounts();
    return { waiting: waiting + delayed, active };
  }

  async status(): Promise<QueueStatus> {
    const { completed = 0, failed = 0 } = await this.#redis.hgetall(this.#key("count", "jobs"));
    const workers = await this.roster.count() + await this.#earlierWorkers();
    const ended = { completed: +completed, failed: +failed };
    return { ...await this.backlog(), ...ended, workers, ...await this.refusals() };
  }

  /** A BullMQ worker in manual mode: the caller fetches each job. */
  openWorker(name: string, lockMs: number): Worker<unknown> {
    return new Worker(this.name, null, {
      ...this.#bullOptions(),
      name,
      lockDuration: lockMs,
      stalledInterval: lockMs,
      // BullMQ would charge a worker's death to every job that it held.
      maxStalledCount: 2 ** 31,
      // In seconds: a fetch returns at least this often, so that the worker can stop.
      drainDelay: 1,
    });
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.link[Symbol.dispose]();
    await this.#queue.close();
  }

  /** Workers of earlier releases sign no roster and have no name. Listing clients may be denied. */
  async #earlierWorkers(): Promise<number> {
    const clients = await this.#queue.getWorkers().catch(() => []);
    return clients.filter(({ rawname }) => rawname && !rawname.includes(":w:")).length;
  }

  /** In batches, so that neither Redis nor this process handles a long backlog at once. */
  async *#refusalNotes(ids?: readonly string[]): AsyncGenerator<[id: string, reason: string][]> {
    const key = this.#key("refused", "jobs");
    for (const { first, count } of slicesOf(ids?.length ?? 0, BATCH)) {
      const batch = ids!.slice(first, first + count);
      const reasons = await this.#redis.hmget(key, ...batch);
      yield batch.flatMap((id, i) => reasons[i] === null ? [] : [[id, reasons[i]]]);
    }
    if (ids) return;
    for await (const found of this.#redis.hscanStream(key, { count: BATCH })) {
      yield Array.from({ length: found.length / 2 }, (_, i) => [found[2 * i], found[2 * i + 1]]);
    }
  }

  /** BullMQ logs the last 10,000 events, and a job's id is all that it takes to fetch its proof. */
  async #dropEvents(): Promise<void> {
    await this.#redis.xtrim(this.#queue.keys.events, "MAXLEN", 0);
  }

  #deletedKey(id: string): string {
    return this.#key("deleted", createHash("sha256").update(id).digest("hex"));
  }

  async #note(id: string, key: string, entry: [field: string, text: string]): Promise<number> {
    const witness = this.#key("witness", id);
    return Number(await this.#redis.eval(NOTE, 2, witness, key, ...entry, KEEP_SECONDS));
  }

  #bullOptions(): Pick<QueueOptions, "connection" | "prefix" | "skipVersionCheck"> {
    // The check needs INFO, which many users are denied.
    return { connection: this.#redis, prefix: `${PREFIX}:queue`, skipVersionCheck: true };
  }

  #key(kind: KeyKind, id: string): string {
    return `${PREFIX}:${kind}:${this.name}:${id}`;
  }
}
