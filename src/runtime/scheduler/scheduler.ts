import { DeviceLostError } from "../../gpu/errors.ts";
import { checkOptions, type Rules, TEXT, TRACE } from "../../gpu/options.ts";
import { CALL_RULES, countSteps } from "../../gpu/progress.ts";
import { Budget, type Claim, type Resident } from "./budget.ts";
import { WorkerDiedError } from "./channel.ts";
import { type SchedulerOptions, settle } from "./options.ts";
import { Partition } from "./partition.ts";
import { Reaper } from "./reaper.ts";
import { Slots } from "./slots.ts";
import type { JobOptions, Stages } from "./stages.ts";
import { createYieldGate, holdGate, type YieldGate } from "./yield_gate.ts";

const JOB_RULES: Rules<JobOptions> = { ...CALL_RULES, name: TEXT, trace: TRACE };

/**
 * Keeps a device busy with jobs that need host work before and after it. Each partition of a job
 * goes through three stages: `synthesis` on the host, `device`, and `tail` on the host again. The
 * queues between them are bounded.
 *
 * Stages are called on the scheduler's thread; heavy ones should hand over to a
 * {@linkcode WorkerPool}.
 *
 * @example
 * ```ts
 * import { Arena, Gpu, Scheduler } from "../../../mod.ts";
 *
 * using gpu = await Gpu.open();
 * const scheduler = new Scheduler({
 *   synthesis: (length: number) => new Uint32Array(length).fill(2),
 *   claim: ({ byteLength }) => ({ bytes: byteLength }),
 *   async device(words, { retire }) {
 *     const arena = await Arena.create(gpu, words.byteLength);
 *     retire(() => arena[Symbol.dispose]());
 *     const region = arena.allocate(words.byteLength);
 *     await region.write(words);
 *     return new Uint32Array(await region.read());
 *   },
 *   tail: (words) => words.reduce((sum, word) => sum + word),
 * }, { memoryBytes: 1 << 20 });
 * console.log(await scheduler.submit([64, 128])); // [128, 256]
 * ```
 */
export class Scheduler<Input, Prepared, Computed, Output> {
  /** The options, with their defaults filled in. */
  readonly options: Required<SchedulerOptions>;
  readonly #stages: Stages<Input, Prepared, Computed, Output>;
  readonly #budget: Budget;
  readonly #reaper: Reaper | undefined;
  readonly #gate: YieldGate | undefined;
  readonly #slots: Record<"job" | "ahead" | "synthesis" | "device" | "behind" | "tail", Slots>;

  /**
   * Makes an idle scheduler.
   *
   * @param stages The functions that every partition goes through.
   * @param options The limits on concurrency, queues, device memory and retries.
   * @throws {InputError} when an option is out of range.
   */
  constructor(stages: Stages<Input, Prepared, Computed, Output>, options: SchedulerOptions = {}) {
    this.options = settle(options);
    const { concurrency, synthesisSlots, tailSlots, queueDepth, memoryBytes } = this.options;
    this.#stages = stages;
    this.#budget = new Budget(memoryBytes);
    this.#reaper = this.options.reaper ? new Reaper(this.options.reaperBacklog) : undefined;
    this.#gate = this.options.yieldSynthesis ? createYieldGate() : undefined;
    this.#slots = {
      job: new Slots(concurrency),
      // A stage starts only when there is room for its result, which is what bounds the queues.
      ahead: new Slots(synthesisSlots + queueDepth),
      synthesis: new Slots(synthesisSlots),
      device: new Slots(1),
      behind: new Slots(1 + queueDepth + tailSlots),
      tail: new Slots(tailSlots),
    };
  }

  /** Back-pressure: resolves when a job that is submitted would be in flight at once. */
  ready(): Promise<void> {
    return this.#slots.job.vacancy();
  }

  /**
   * Queues a job. Its partitions flow separately and finish together: with all their outputs in
   * order, or with the first error, which cancels those that have not reached the device.
   *
   * @param inputs One for each partition.
   * @param options The job's name, signal, progress and trace.
   * @throws {OutOfMemoryError} when a partition's claim exceeds `memoryBytes`.
   * @throws {InputError} when a claim's bytes are negative or not whole.
   * @throws {unknown} the signal's reason when it cancels a partition, or whatever a stage or a
   *   release throws. A `DeviceLostError` or `WorkerDiedError` comes only after `retries`.
   */
  async submit(inputs: readonly Input[], options: JobOptions = {}): Promise<Output[]> {
    options = checkOptions(options, JOB_RULES);
    // Without the signal, since a partition that has reached the device is not cancelled.
    const ended = countSteps(inputs.length, { onProgress: options.onProgress });
    const admission = await this.#slots.job.take(options.signal);
    const failure = new AbortController();
    const signal = AbortSignal.any([failure.signal, ...options.signal ? [options.signal] : []]);
    const around = { ...options, reaper: this.#reaper, gate: this.#gate };
    const partitions = inputs.map((_, index) => new Partition(index, around));
    const flows = inputs.map(async (input, i) => {
      const output = await this.#retrying(() => this.#flow(input, partitions[i], signal));
      await ended();
      return output;
    });
    await Promise.all(flows.map((flow) => flow.catch((error) => failure.abort({ error }))));
    admission[Symbol.dispose]();

    const releases = partitions.map((partition) => partition.released());
    await Promise.all(releases.map((done) => done.catch((error) => failure.abort({ error }))));
    if (failure.signal.aborted) throw failure.signal.reason.error;
    return await Promise.all(flows);
  }

  /**
   * Runs `action` under the device lock with a claim reserved, as when loading a resident early.
   * Like a stage, it is tried again after the loss of the device.
   *
   * @param claim The device memory to reserve until `action` settles. Its resident stays counted.
   * @param action Its result or error is passed on.
   * @throws {OutOfMemoryError} when the claim exceeds `memoryBytes`.
   * @throws {InputError} when the claim's bytes are negative or not whole.
   */
  async withDevice<T>(claim: Claim, action: () => T | Promise<T>): Promise<T> {
    using _lock = await this.#slots.device.take();
    const attempt = async (): Promise<T> => {
      const giveBack = await this.#budget.reserve(claim);
      try {
        return await action();
      } finally {
        giveBack();
      }
    };
    return await this.#retrying(() => this.#recovering(attempt));
  }

  /**
   * Evicts a resident, if it is loaded, as soon as the device is free.
   *
   * @param resident The same object that was claimed. An error from its `evict` is passed on.
   */
  evict(resident: Resident): Promise<void> {
    return this.withDevice({ bytes: 0 }, () => this.#budget.evict(resident));
  }

  async #retrying<T>(attempt: () => Promise<T>): Promise<T> {
    for (let retries = this.options.retries;; retries--) {
      try {
        return await attempt();
      } catch (error) {
        const passing = error instanceof DeviceLostError || error instanceof WorkerDiedError;
        if (!passing || retries === 0) throw error;
      }
    }
  }

  async #flow(input: Input, partition: Partition, signal: AbortSignal): Promise<Output> {
    const slots = this.#slots;
    using ahead = await slots.ahead.take(signal);
    const prepared = await this.#synthesise(input, partition, signal);
    using lock = await slots.device.take(signal);
    using _behind = await slots.behind.take(signal);
    ahead[Symbol.dispose]();
    const computed = await this.#recovering(() => this.#compute(prepared, partition));
    lock[Symbol.dispose]();
    return await this.#finish(computed, partition);
  }

  async #synthesise(input: Input, partition: Partition, signal: AbortSignal): Promise<Prepared> {
    using slot = await this.#slots.synthesis.take(signal);
    const place = { stage: "synthesis", track: `synthesis ${slot.number}` };
    return await partition.run(place, (context) => this.#stages.synthesis(input, context));
  }

  async #compute(prepared: Prepared, partition: Partition): Promise<Computed> {
    const afterReleases = await this.#budget.reserve(
      this.#stages.claim?.(prepared) ?? { bytes: 0 },
    );
    const place = { stage: "device", track: "device", afterReleases };
    return await partition.run(place, (context) => this.#stages.device(prepared, context));
  }

  async #finish(computed: Computed, partition: Partition): Promise<Output> {
    using slot = await this.#slots.tail.take();
    using _held = this.#gate && this.#stages.isHeavy?.(computed) ? holdGate(this.#gate) : undefined;
    const place = { stage: "tail", track: `tail ${slot.number}` };
    return await partition.run(place, (context) => this.#stages.tail(computed, context));
  }

  async #recovering<T>(action: () => Promise<T>): Promise<T> {
    try {
      return await action();
    } catch (error) {
      if (error instanceof DeviceLostError) {
        this.#budget.forgetResidents();
        await this.#stages.recover?.();
      }
      throw error;
    }
  }
}
