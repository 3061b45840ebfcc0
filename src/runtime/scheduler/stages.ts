import type { Trace } from "../../gpu/trace.ts";
import type { Claim } from "./budget.ts";
import type { YieldGate } from "./yield_gate.ts";

/** What the scheduler offers to a running stage. */
export interface StageContext {
  /**
   * Has `release` called once the stage has returned or thrown: by the reaper, or with the reaper
   * off, before the stage gives up its slot. A claim stays reserved until then.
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
  /** Host work before the device. */
  synthesis(input: Input, context: StageContext): Prepared | Promise<Prepared>;
  /** The memory to reserve before `device` is called. The default is none. */
  claim?(prepared: Prepared): Claim;
  /** Stages the data, computes and reads back, all under the one device lock. */
  device(prepared: Prepared, context: StageContext): Computed | Promise<Computed>;
  /** Host work after the lock has been released. */
  tail(computed: Computed, context: StageContext): Output | Promise<Output>;
  /** Whether this tail is memory-heavy, so that synthesis should yield to it. The default is no. */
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
  /** Gets a span for each stage and each release, named `synthesis`, `device`, `tail` or `release`. */
  readonly trace?: Pick<Trace, "add">;
}
