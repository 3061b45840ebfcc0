/** How every long call is watched and stopped. */
import { CALLBACK, checkOptions, type Rules, SIGNAL } from "./options.ts";

/** How far a call has come. Its steps need not take equally long. */
export interface StepCount {
  /** The steps that have ended. */
  readonly done: number;
  /** The steps in all. */
  readonly total: number;
}

/**
 * What every long call takes.
 *
 * @typeParam Report What the call tells of its progress.
 */
export interface CallOptions<Report = StepCount> {
  /** Stops the call after the step that is under way. It then rejects with the signal's reason. */
  readonly signal?: AbortSignal;
  /** Told how the call is getting on. An error that it throws fails the call. */
  readonly onProgress?: (report: Report) => void;
}

export const CALL_RULES: Rules<CallOptions> = { signal: SIGNAL, onProgress: CALLBACK };

/** For a method that takes no other options. Given to `Array.map`, it gets an index in their place. */
export function checkCall<Report>(options: CallOptions<Report> | undefined): CallOptions<Report> {
  return typeof options === "number" ? {} : checkOptions(options, CALL_RULES);
}

/** Gives what to call after each of `total` steps. Both throw the reason of a signal that has aborted. */
export function countSteps(total: number, { signal, onProgress }: CallOptions): () => void {
  let done = 0;
  signal?.throwIfAborted();
  return () => {
    signal?.throwIfAborted();
    onProgress?.({ done: ++done, total });
    signal?.throwIfAborted();
  };
}

/** The same for a call that tells what it is doing, to `onProgress` and under its deprecated name. */
export function reporter<Report>(
  { signal, onProgress }: CallOptions<Report>,
  deprecated?: (report: Report) => void,
): (report: Report) => void {
  return (report) => {
    signal?.throwIfAborted();
    onProgress?.(report);
    deprecated?.(report);
    signal?.throwIfAborted();
  };
}

/** Stops waiting at an abort. The work goes on unseen, so it must clean up after itself. */
export function untilAborted<T>(work: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  if (!signal) return work;
  return new Promise((resolve, reject) => {
    const giveUp = (): void => reject(signal.reason);
    if (signal.aborted) giveUp();
    signal.addEventListener("abort", giveUp);
    work.finally(() => signal.removeEventListener("abort", giveUp)).then(resolve, reject);
  });
}
