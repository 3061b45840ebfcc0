import { UsageError } from "../../gpu/errors.ts";
import {
  CALLBACK,
  checkOptions,
  FLAG,
  listOf,
  OBJECT,
  type Rules,
  SIGNAL,
  whole,
} from "../../gpu/options.ts";
import type { Handlers } from "./channel.ts";
import { MAX_SLOTS } from "./options.ts";
import { Slots } from "./slots.ts";
import { Thread, type ThreadOptions } from "./thread.ts";

/** Options of a {@linkcode WorkerPool}. */
export interface WorkerPoolOptions extends ThreadOptions {
  /**
   * The most Workers that run at once: 1 to 256. Further calls wait their turn.
   *
   * @default 256
   */
  readonly size?: number;
  /** @internal Starts something else in the place of each Worker, such as a process. */
  readonly start?: (options: ThreadOptions) => {
    /** Whether it has died or been ended. */
    readonly ended: boolean;
    /** Rejects with a `WorkerDiedError` if it dies first. */
    call(name: string, argument: unknown): Promise<unknown>;
    /** Rejects the calls that have not been answered. */
    end(reason: Error): void;
  };
}

const RULES: Rules<WorkerPoolOptions> = {
  host: OBJECT,
  errors: listOf(CALLBACK),
  ownDevice: FLAG,
  size: whole(1, MAX_SLOTS),
  start: CALLBACK,
};

export type PoolMember = ReturnType<NonNullable<WorkerPoolOptions["start"]>>;

/**
 * Workers that answer one call each at a time. One is started only when the others are busy, and
 * one that dies is replaced. Idle ones do not keep the process alive. Their module
 * calls {@linkcode serveCalls}.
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
  readonly #threads = new Set<PoolMember>();
  readonly #busy = new Set<PoolMember>();
  #disposed = false;

  /**
   * Makes an empty pool. Nothing starts before the first call.
   *
   * @param url That of the Workers' module.
   * @param options The pool's size, and the functions and error classes that it shares with its
   *   Workers.
   * @throws {InputError} when `size` is out of range.
   */
  constructor(url: string | URL, options: WorkerPoolOptions = {}) {
    this.#url = url;
    this.#options = checkOptions(options, RULES);
    this.#turns = new Slots(this.#options.size ?? MAX_SLOTS);
  }

  /**
   * Calls a function on an idle Worker.
   *
   * @param name One of the functions that the module serves.
   * @param argument Cloned, except for buffers marked by {@linkcode moving}.
   * @param options `signal` cancels the call, and ends its Worker if it has one.
   * @throws {WorkerDiedError} when the Worker dies or does not load. No other call fails with it.
   * @throws {UsageError} when the module serves no such function.
   * @throws {DOMException} when `argument` cannot be cloned.
   * @throws {Error} when the function throws. The message is kept, and so is the class if it is
   *   `KilnError`, `InputError`, `UsageError`, one of Kiln's `GpuError` classes, or in `errors`.
   * @throws {unknown} the signal's reason, when it aborts.
   */
  async call<Name extends keyof Api & string>(
    name: Name,
    argument: Parameters<Api[Name]>[0],
    options: { signal?: AbortSignal } = {},
  ): Promise<Awaited<ReturnType<Api[Name]>>> {
    const { signal } = checkOptions(options, { signal: SIGNAL });
    using _turn = await this.#turns.take(signal);
    if (this.#disposed) throw new UsageError("the Worker pool has been disposed of");
    const thread = this.#idleThread();
    const end = (): void => thread.end(signal?.reason);
    signal?.addEventListener("abort", end);
    this.#busy.add(thread);
    try {
      return await thread.call(name, argument) as Awaited<ReturnType<Api[Name]>>;
    } finally {
      this.#busy.delete(thread);
      signal?.removeEventListener("abort", end);
    }
  }

  /**
   * Calls a function on every Worker that is running, busy or not, and ignores the outcomes.
   *
   * @param name One of the functions that the module serves.
   * @param argument Cloned for each Worker.
   */
  broadcast<Name extends keyof Api & string>(name: Name, argument: Parameters<Api[Name]>[0]): void {
    for (const thread of this.#threads) thread.call(name, argument).catch(() => {});
  }

  /** Ends the Workers. Calls that have not been answered are rejected. */
  [Symbol.dispose](): void {
    this.#disposed = true;
    const reason = new UsageError("the Worker pool was disposed of before the call returned");
    for (const thread of this.#threads) thread.end(reason);
    this.#threads.clear();
  }

  /** The oldest is preferred, because its code and caches are the warmest. */
  #idleThread(): PoolMember {
    for (const thread of this.#threads) {
      if (thread.ended) this.#threads.delete(thread);
      else if (!this.#busy.has(thread)) return thread;
    }
    const thread = this.#options.start?.(this.#options) ?? new Thread(this.#url, this.#options);
    this.#threads.add(thread);
    return thread;
  }
}
