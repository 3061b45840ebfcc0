import { requireInteger, UsageError } from "../../gpu/errors.ts";
import {
  Channel,
  type ErrorClass,
  type Handlers,
  type Message,
  WorkerDiedError,
} from "./channel.ts";
import { MAX_SLOTS } from "./options.ts";
import { watchForExit } from "./serve.ts";
import { Slots } from "./slots.ts";

/** Options of a {@linkcode WorkerPool}. */
export interface WorkerPoolOptions {
  /** The most Workers that run at once: 1 to 256, by default 256. Further calls wait their turn. */
  readonly size?: number;
  /** Functions that the Workers may call on this side. */
  readonly host?: Handlers;
  /** Error classes that keep their type on the way out of a Worker, beside Kiln's own. */
  readonly errors?: readonly ErrorClass[];
}

/**
 * Workers that answer one call each at a time. One is started only when the others are busy, and
 * one that dies is replaced. Their module calls {@linkcode serveCalls}.
 *
 * @typeParam Api The functions that the module serves.
 *
 * @example
 * ```ts
 * import { WorkerPool } from "../../../mod.ts";
 *
 * const code = `import { serveCalls } from "${import.meta.resolve("../../../mod.ts")}";
 *   serveCalls({ square: (x) => x * x });`;
 * const url = `data:text/javascript,${encodeURIComponent(code)}`;
 * using pool = new WorkerPool<{ square(x: number): number }>(url, { size: 2 });
 * console.log(await pool.call("square", 12)); // 144
 * ```
 */
export class WorkerPool<Api extends Handlers> implements Disposable {
  readonly #url: string | URL;
  readonly #options: WorkerPoolOptions;
  readonly #turns: Slots;
  readonly #workers = new Map<Channel, Worker>();
  readonly #busy = new Set<Channel>();
  #disposed = false;

  /** `url` is that of the Workers' module. Nothing starts before the first call. */
  constructor(url: string | URL, options: WorkerPoolOptions = {}) {
    const { size = MAX_SLOTS } = options;
    requireInteger("a pool's size", size, [1, MAX_SLOTS]);
    this.#url = url;
    this.#options = options;
    this.#turns = new Slots(size);
  }

  /** Calls a function on an idle Worker. If that dies, this call alone gets a `WorkerDiedError`. */
  async call<Name extends keyof Api & string>(
    name: Name,
    argument: Parameters<Api[Name]>[0],
  ): Promise<Awaited<ReturnType<Api[Name]>>> {
    using _turn = await this.#turns.take();
    if (this.#disposed) throw new UsageError("the Worker pool has been disposed of");
    // The oldest is preferred, because its code and caches are the warmest.
    const channel = [...this.#workers.keys()].find((each) => !this.#busy.has(each)) ??
      this.#start();
    this.#busy.add(channel);
    try {
      return await channel.call(name, argument) as Awaited<ReturnType<Api[Name]>>;
    } finally {
      this.#busy.delete(channel);
    }
  }

  /** Calls a function on every Worker that is running, busy or not, and ignores the outcomes. */
  broadcast<Name extends keyof Api & string>(name: Name, argument: Parameters<Api[Name]>[0]): void {
    for (const channel of this.#workers.keys()) channel.call(name, argument).catch(() => {});
  }

  /** Ends the Workers. Calls that have not been answered are rejected. */
  [Symbol.dispose](): void {
    this.#disposed = true;
    const reason = new UsageError("the Worker pool was disposed of before the call returned");
    for (const channel of this.#workers.keys()) this.#end(channel, reason);
  }

  #start(): Channel {
    const worker = new Worker(this.#url, { type: "module" });
    const channel = new Channel(worker, this.#options.host ?? {}, this.#options.errors);
    const died = (cause: string): void =>
      this.#end(channel, new WorkerDiedError(`a Worker died: ${cause}`));
    worker.onmessage = ({ data }: MessageEvent<Message>): void => {
      if (data.kind === "alive") watchForExit(data.lock, () => died("it closed itself"));
      else if (data.kind === "dying") died(data.text);
      else channel.receive(data);
    };
    worker.onmessageerror = (): void => died("it sent a message that could not be read");
    worker.onerror = (event: ErrorEvent): void => {
      event.preventDefault();
      died(event.message ?? `${this.#url} did not load`);
    };
    this.#workers.set(channel, worker);
    return channel;
  }

  #end(channel: Channel, reason: Error): void {
    this.#workers.get(channel)?.terminate();
    this.#workers.delete(channel);
    channel.close(reason);
  }
}
