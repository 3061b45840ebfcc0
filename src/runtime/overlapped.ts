import { heed, untilAborted } from "../gpu/progress.ts";
import type { Handle } from "./stream.ts";

/** Whether `promise` settles without waiting for anything outside the program. */
function settlesAtOnce(promise: Promise<unknown>): Promise<boolean> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, 0, false);
    const settled = (): void => {
      clearTimeout(timer);
      resolve(true);
    };
    promise.then(settled, settled);
  });
}

/**
 * Submits each job and yields the results in order, with at most `window` jobs under way.
 *
 * A result is waited for only when the window is full or the producer stalls, because under Deno
 * waiting for the newest job blocks the thread that should be preparing the next.
 */
export async function* overlapped<Job, Result>(
  jobs: Iterable<Job> | AsyncIterable<Job>,
  submit: (job: Job) => Handle<Result>,
  window: number,
  signal?: AbortSignal,
): AsyncGenerator<Result, void, undefined> {
  let [abandoned, producing] = [false, false];
  const handles = (async function* (): AsyncGenerator<Handle<Result>, void, undefined> {
    for await (const job of jobs) {
      if (abandoned || signal?.aborted) return;
      const handle = submit(job);
      yield { wait: () => untilAborted(handle.wait(), signal) };
    }
  })();
  const underWay: Handle<Result>[] = [];
  try {
    while (true) {
      await heed(signal);
      const next = handles.next();
      producing = true;
      // A stalled producer may be waiting for the very results that are held here.
      while (underWay.length > 0 && !await settlesAtOnce(next)) {
        yield await underWay.shift()!.wait();
      }
      // The producer's error takes its turn behind the results before it.
      const failed = { value: { wait: () => next as Promise<never> }, done: false } as const;
      const { value, done } = await untilAborted(next.catch(() => failed), signal);
      producing = false;
      if (done) break;
      if (underWay.push(value) >= window) yield await underWay.shift()!.wait();
    }
    for (const handle of underWay) yield await handle.wait();
  } finally {
    abandoned = true;
    const closed = handles.return();
    // A stalled producer is closed when it next yields, which may be never.
    if (producing) closed.catch(() => {});
    else await closed;
  }
}
