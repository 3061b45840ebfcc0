import type { StepCount } from "../../gpu/progress.ts";
import type { Trace } from "../../gpu/trace.ts";
import type { Claim } from "./budget.ts";
import type { YieldGate } from "./yield_gate.ts";

/** What the scheduler offers to a running stage. */
export interface StageContext {
  /**
   * Defers a clean-up until the stage has returned or thrown. It then runs in the background, or
   * with `reaper: false`, before the stage gives up its slot. A claim stays reserved until it ends.
   *
   * @param release Frees what the stage no longer needs. An error that it throws fails the job.
   */
  retire(release: () => void | Promise<void>): void;
  /** For synthesis to send to its Worker, which passes it to {@linkcode yieldToTails} now and then. */
  readonly gate: YieldGate | undefined;
}

/**
 * The work that a {@linkcode Scheduler} runs. A partition whose device is lost or whose Worker dies
 * starts again at synthesis, so stages must leave its input as they found it.
 */
export interface Stages<Input, Prepared, Computed, Output> {
  /**
   * Host work before the device.
   *
   * @param input One of those given to `submit`.
   * @param context For deferred releases, and the gate to yield at.
   */
  synthesis(input: Input, context: StageContext): Prepared | Promise<Prepared>;
  /**
   * The memory to reserve before `device` is called. Without it, none is reserved.
   *
   * @param prepared What `synthesis` returned.
   */
  claim?(prepared: Prepared): Claim;
  /**
   * Stages the data, computes and reads back, all under the one device lock.
   *
   * @param prepared What `synthesis` returned.
   * @param context For deferred releases.
   */
  device(prepared: Prepared, context: StageContext): Computed | Promise<Computed>;
  /**
   * Host work after the device, once its lock has been released.
   *
   * @param computed What `device` returned.
   * @param context For deferred releases.
   */
  tail(computed: Computed, context: StageContext): Output | Promise<Output>;
  /**
   * Whether `tail` will be memory-heavy, so that synthesis should yield to it. Without it, none is.
   *
   * @param computed What `device` returned, and `tail` is about to get.
   */
  isHeavy?(computed: Computed): boolean;
  /** Opens a new device. It runs under the lock after a `DeviceLostError`; residents are gone. */
  recover?(): void | Promise<void>;
}

/** Options of one job. */
export interface JobOptions {
  /** What the trace calls it. */
  readonly name?: string;
  /** Cancels the partitions that have not reached the device. The job rejects with its reason. */
  readonly signal?: AbortSignal;
  /** Told how many partitions have ended, as each does. An error that it throws fails the job. */
  readonly onProgress?: (partitions: StepCount) => void;
  /** Gets a span for each stage and each release, named `synthesis`, `device`, `tail` or `release`. */
  readonly trace?: Pick<Trace, "add">;
}
