import { setTimeout as sleep } from "node:timers/promises";
import { KilnError } from "../../gpu/errors.ts";
import type { Log } from "../jobs/faults.ts";
import {
  connect,
  describeRedisError,
  isOutOfMemory,
  parseRedisUrl,
  type QueueAddress,
  type Redis,
} from "./connection.ts";
import { PREFIX } from "./format.ts";
import { explainDenial, isDenial } from "./permissions.ts";

const PROBE_MS = 1000;
/** A Redis that takes longer to answer counts as down. */
const SILENCE_MS = 10_000;
/** How long an outage may last before a client who waits is told of it. */
export const OUTAGE_MS = 30_000;
/** The same for a process that has been asked to stop. */
export const STOPPING_OUTAGE_MS = 15_000;

const DOWN = "the connection to Redis is down";
export const FULL = "Redis has reached maxmemory, so no job can be queued or fetched";

/** Redis has been unusable for longer than the caller would wait. */
export class OutageError extends KilnError {
  static override readonly name: string = "OutageError";
}

function troubleOf(error: unknown): string {
  const said = describeRedisError(error);
  if (isOutOfMemory(error)) return FULL;
  if (/^READONLY/.test(said)) return "Redis is a read-only replica";
  if (/timed out/.test(said)) return "Redis does not answer";
  return Object(error).name === "ReplyError" ? `Redis refuses writes: ${said}` : DOWN;
}

/**
 * A connection whose commands wait out any outage, and a watch on whether there is one. A second
 * connection tries a write each second, since a replica or a full Redis still answers PING.
 */
export class Link implements Disposable {
  readonly #closing = new AbortController();
  readonly #waiters = new Set<() => void>();
  #trouble: string | undefined;
  #denial: unknown;
  #healthyAt = performance.now();
  /** Set after READONLY or a timeout, which may mean a failover: the connection must be renewed. */
  #suspect = false;

  private constructor(
    readonly redis: Redis,
    private readonly watcher: Redis,
    private readonly log: Log,
  ) {}

  static async open({ url, ca }: QueueAddress, log: Log): Promise<Link> {
    const redis = await connect(parseRedisUrl(url, ca));
    // Unlike `connect`, `duplicate` retries, so this survives a restart of Redis at this moment.
    const watcher = redis.duplicate({
      commandTimeout: SILENCE_MS,
      maxRetriesPerRequest: 0,
      reconnectOnError: null,
    }).on("error", () => {});
    const link = new Link(redis, watcher, log);
    await link.#probe();
    link.#watch();
    return link;
  }

  /** Why Redis cannot take a job now, if it cannot. */
  get trouble(): string | undefined {
    return this.#trouble ?? (this.redis.status === "ready" ? undefined : DOWN);
  }

  /** Whether reads and deletes fail too. They still work at `maxmemory`. */
  get unusable(): boolean {
    return this.trouble !== undefined && this.trouble !== FULL;
  }

  /** Throws if the user may not write, which no waiting would cure. */
  async requirePermission(): Promise<void> {
    if (this.#denial) throw await this.explain(this.#denial);
  }

  /** Cuts an error of Redis's down to what is safe to show, and names its cause. */
  async explain(error: unknown): Promise<KilnError> {
    if (error instanceof KilnError) return error;
    if (isDenial(error)) return new KilnError(await explainDenial(this.redis, error));
    return new KilnError(isOutOfMemory(error) ? FULL : `Redis: ${describeRedisError(error)}`);
  }

  /** Waits for `work`, but not through an outage that outlasts the limit. The work itself goes on. */
  async waitFor<T>(work: Promise<T>, limitMs = (): number => OUTAGE_MS): Promise<T> {
    const { promise, resolve, reject } = Promise.withResolvers<T>();
    const check = (): void => {
      const outageMs = this.trouble ? performance.now() - this.#healthyAt : 0;
      if (this.closed) reject(new OutageError("the queue has been closed"));
      else if (outageMs > limitMs()) reject(new OutageError(this.trouble!));
    };
    work.then(resolve, async (error: unknown) => reject(await this.explain(error)));
    this.#waiters.add(check);
    return await promise.finally(() => this.#waiters.delete(check));
  }

  get closed(): boolean {
    return this.#closing.signal.aborted;
  }

  [Symbol.dispose](): void {
    this.#closing.abort();
    for (const check of this.#waiters) check();
    this.redis.disconnect();
    this.watcher.disconnect();
  }

  async #watch(): Promise<void> {
    const { signal } = this.#closing;
    const ticks = setInterval(() => this.#waiters.forEach((check) => check()), PROBE_MS / 4);
    signal.addEventListener("abort", () => clearInterval(ticks));
    while (await sleep(PROBE_MS, true, { signal }).catch(() => false)) await this.#probe();
  }

  async #probe(): Promise<void> {
    const before = this.#trouble;
    try {
      // It is refused like any write, but changes nothing, because the key never exists.
      await this.watcher.set(`${PREFIX}:probe`, "", "XX");
      this.#trouble = this.#denial = undefined;
      if (this.#suspect && this.redis.status === "ready") {
        this.redis.disconnect(true);
        // ioredis reports "ready" until the socket has closed.
        this.#trouble = DOWN;
      }
      this.#suspect = false;
      if (!this.trouble) this.#healthyAt = performance.now();
    } catch (error) {
      if (this.closed) return;
      this.#trouble = troubleOf(error);
      this.#denial = isDenial(error) ? error : undefined;
      if (/^READONLY|timed out/.test(describeRedisError(error))) {
        this.#suspect = true;
        this.watcher.disconnect(true);
      }
    }
    if (this.#trouble === before || this.#denial) return;
    this.log(this.#trouble ? `Waiting, since ${this.#trouble}` : "Redis is back");
  }
}
