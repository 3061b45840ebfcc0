import { bytesOf } from "../gpu/buffer.ts";
import { UsageError } from "../gpu/errors.ts";
import type { Gpu } from "../gpu/gpu.ts";
import { CALLBACK, checkOptions, FLAG, OBJECT, type Rules, whole } from "../gpu/options.ts";
import { type Batch, BufferSet, type Readback } from "./buffer_set.ts";
import type { Graph } from "./graph.ts";
import { type Region, requireFit } from "./region.ts";

/** Work that has been submitted. */
export interface Handle<Result> {
  /** Gives the result, or the error of this work alone. It may be called any number of times. */
  wait(): Promise<Result>;
}

/** @internal A region that is read with every batch of a stream, as an {@linkcode EventRing} is. */
export interface SideOutput {
  /** The region to read with each batch. */
  readonly region: Region;
  /** Runs on the device right after the region has been staged. */
  readonly afterwards: Graph;
  /** Called just before a batch is submitted, with a handle for the region's contents. */
  beforeSubmit(contents: Handle<ArrayBuffer>): void;
  /** Called when that handle has settled. The batch's own result waits for this. */
  afterReadback(contents: Handle<ArrayBuffer>): Promise<void>;
}

/** Options of a {@linkcode Stream}. */
export interface StreamOptions {
  /**
   * How many sets of input and staging buffers rotate: 2 to 64.
   *
   * @default 3
   */
  readonly depth?: number;
  /**
   * Finishes each batch before the next one starts. The results are the same.
   *
   * @default false
   */
  readonly synchronous?: boolean;
  /** An event ring to drain with every readback. */
  readonly events?: SideOutput;
  /** Called for each readback. With it, batches are timed on the device where that is possible. */
  readonly onReadback?: (readback: Readback) => void;
}

const RULES: Rules<StreamOptions> = {
  depth: whole(2, 64),
  synchronous: FLAG,
  events: OBJECT,
  onReadback: CALLBACK,
};

interface Ticket {
  readonly result: PromiseWithResolvers<ArrayBuffer[]>;
  /** Resolves when the side output has dealt with its part of the result. */
  delivered?: Promise<void>;
  /** Starts the readback. Present from the batch's submission until the readback starts. */
  collect?: () => void;
  /** Someone waits, so the readback starts as soon as it can. */
  wanted?: boolean;
}

/**
 * Carries batches to the device and their results back, so that the host can prepare one batch
 * while the device runs another.
 *
 * @example
 * ```ts
 * import { Arena, Gpu, Stream } from "../../mod.ts";
 *
 * using gpu = await Gpu.open();
 * using arena = await Arena.create(gpu, 256);
 * using stream = new Stream(gpu);
 * const word = arena.allocate(4);
 * const handle = stream.submit({ inputs: [[word, Uint32Array.of(7)]], outputs: [word] });
 * const [bytes] = await handle.wait();
 * console.log(new Uint32Array(bytes)[0]); // 7
 * ```
 */
export class Stream implements Disposable {
  readonly #gpu: Gpu;
  readonly #events: SideOutput | undefined;
  readonly #sets: readonly BufferSet[];
  readonly #idle: BufferSet[];
  /** The batch is held here and not by its ticket, so that a handle does not keep inputs alive. */
  readonly #queued: { ticket: Ticket; batch: Batch }[] = [];
  readonly #running = new Set<Ticket>();
  #disposed = false;

  /**
   * Buffers are created by the first batches, with room for twice their size.
   *
   * @param gpu The device that the batches run on.
   * @param options How many batches may be under way, and what goes with each readback.
   * @throws {InputError} when `depth` is out of range.
   */
  constructor(gpu: Gpu, options: StreamOptions = {}) {
    const { depth = 3, synchronous = false, events, onReadback } = checkOptions(options, RULES);
    this.#gpu = gpu;
    this.#events = events;
    this.#sets = Array.from(
      { length: synchronous ? 1 : depth },
      () => new BufferSet(gpu, onReadback),
    );
    this.#idle = [...this.#sets];
  }

  /** The device memory that the stream holds, in bytes. */
  get byteLength(): number {
    return this.#sets.reduce((sum, set) => sum + set.byteLength, 0);
  }

  /** Back-pressure: resolves when a batch can be submitted without queueing on the host. */
  async ready(): Promise<void> {
    while (this.#idle.length === 0 && this.#running.size > 0) {
      const [oldest] = this.#running;
      await this.#wait(oldest).catch(() => {});
    }
  }

  /**
   * Starts a batch and returns at once. Batches run in order, and queue on the host while every set
   * of buffers is busy; only the stream's own batches are sure to run after a queued one.
   *
   * @param batch Its input data may be reused right away.
   * @returns A handle that gives one buffer for each output, or the error of the batch's run.
   * @throws {UsageError} when a region is on another device, or an input is not a multiple of 4
   *   bytes that fits its region.
   */
  submit(batch: Batch): Handle<ArrayBuffer[]> {
    if (this.#disposed) throw new UsageError("the stream has been disposed of");
    const { inputs = [], graphs = [], outputs = [] } = batch;
    for (const [region, data] of inputs) requireFit(region, data);
    for (const { source } of [...inputs.map(([region]) => region), ...outputs]) {
      if (source.gpu !== this.#gpu) {
        throw new UsageError("a batch names a region on another device");
      }
    }
    const kept = this.#idle.length > 0
      ? inputs
      : inputs.map(([region, data]) => [region, bytesOf(data).slice()] as const);
    const ticket: Ticket = { result: Promise.withResolvers() };
    // An error belongs to whoever waits on the handle, and must not end a process that has not yet.
    ticket.result.promise.catch(() => {});
    this.#queued.push({
      ticket,
      batch: { inputs: kept, graphs: [...graphs], outputs: [...outputs] },
    });
    this.#advance();
    return this.#handle(ticket, outputs.length);
  }

  /** Releases the buffers. Batches that have not finished are rejected. */
  [Symbol.dispose](): void {
    this.#disposed = true;
    for (
      const ticket of [
        ...this.#running,
        ...this.#queued.splice(0).map(({ ticket }) => ticket),
      ]
    ) {
      ticket.collect = undefined;
      ticket.result.reject(new UsageError("the stream was disposed of before the batch finished"));
    }
    this.#running.clear();
    for (const set of this.#sets) set[Symbol.dispose]();
  }

  #handle(ticket: Ticket, outputs: number): Handle<ArrayBuffer[]> {
    return {
      wait: async (): Promise<ArrayBuffer[]> => {
        const buffers = await this.#wait(ticket);
        await ticket.delivered;
        return buffers.slice(0, outputs);
      },
    };
  }

  #wait(ticket: Ticket): Promise<ArrayBuffer[]> {
    ticket.wanted = true;
    ticket.collect?.();
    return ticket.result.promise;
  }

  #advance(): void {
    while (this.#queued.length > 0) {
      // Under Deno a map blocks until *everything* submitted is done. So batch N is mapped as late
      // as possible, which leaves the host free to prepare N+1, but before N+1 is submitted.
      for (const ticket of this.#running) ticket.collect?.();
      const set = this.#idle.shift();
      if (!set) return;
      const { ticket, batch } = this.#queued.shift()!;
      this.#start(ticket, batch, set);
    }
  }

  #start(ticket: Ticket, batch: Batch, set: BufferSet): void {
    const events = this.#events;
    const { result } = ticket;
    const outputs = [...batch.outputs ?? [], ...events ? [events.region] : []];
    const contents = { wait: async () => (await this.#wait(ticket))[outputs.length - 1] };
    const accepted = this.#gpu.checked(batch.graphs?.[0]?.label ?? "a batch", () => {
      events?.beforeSubmit(contents);
      set.submit({ ...batch, outputs }, events?.afterwards);
    });
    accepted.catch(() => {});
    this.#running.add(ticket);
    ticket.collect = async (): Promise<void> => {
      ticket.collect = undefined;
      const collected = this.#gpu.checked("a readback", () => set.collect(outputs));
      const outcomes = await Promise.allSettled([accepted, collected]);
      const failure = outcomes.find((outcome) => outcome.status === "rejected");
      // A failed allocation leaves an invalid buffer, which must not reach the next batch.
      if (failure) set[Symbol.dispose]();
      this.#running.delete(ticket);
      this.#idle.push(set);
      if (failure) result.reject(failure.reason);
      else result.resolve(collected);
      // A side output's failure belongs to this batch, and must not hold up the queue.
      ticket.delivered = (async (): Promise<void> => await events?.afterReadback(contents))();
      ticket.delivered.catch(() => {});
      this.#advance();
    };
    if (ticket.wanted) ticket.collect();
  }
}
