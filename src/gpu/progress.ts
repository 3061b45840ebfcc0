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

/** For a method with no other options. As a callback of `map`, it gets an index in their place. */
export function checkCall<Report>(options: CallOptions<Report> | undefined): CallOptions<Report> {
  return typeof options === "number" ? {} : checkOptions(options, CALL_RULES);
}

/** A turn takes a millisecond or more, so short steps share one. */
const TURN_EVERY_MS = 50;
let lastTurn = 0;

/**
 * Throws the reason of a signal that has aborted. Under Deno, awaiting the device need not turn the
 * event loop, and without a turn no timer, message or Ctrl-C could abort it.
 */
export async function heed(signal: AbortSignal | undefined): Promise<void> {
  if (signal && performance.now() - lastTurn > TURN_EVERY_MS) {
    await new Promise((resolve) => setTimeout(resolve));
    lastTurn = performance.now();
  }
  signal?.throwIfAborted();
}

/** Gives what to await after each of `total` steps. Both throw if the call has been aborted. */
export function countSteps(
  total: number,
  { signal, onProgress }: CallOptions,
): () => Promise<void> {
  const report = reporter({ signal, onProgress });
  let done = 0;
  signal?.throwIfAborted();
  return async () => {
    report({ done: ++done, total });
    if (done < total) await heed(signal);
  };
}

/** Tells `onProgress` and its deprecated name. It throws if the call is aborted, even by them. */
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
