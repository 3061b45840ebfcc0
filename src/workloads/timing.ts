import type { WorkloadContext } from "./workload.ts";

export interface Timing {
  /** The median run. */
  readonly seconds: number;
  /** How many runs finished, which Ctrl-C makes fewer than were asked for. */
  readonly runs: number;
}

/** Runs `action` up to `repeat` times, and at least once. Returns its last result. */
export async function timeRepeated<T>(
  { name, repeat }: { name: string; repeat: number },
  { progress, signal, trace }: WorkloadContext,
  action: () => Promise<T>,
): Promise<[T, Timing]> {
  const seconds: number[] = [];
  let result: T;
  do {
    progress.status(`${name}: run ${seconds.length + 1} of ${repeat}`);
    const start = performance.now();
    result = await action();
    const end = performance.now();
    trace?.add({ track: "device", name, start, end });
    seconds.push((end - start) / 1000);
  } while (seconds.length < repeat && !signal.aborted);
  return [result, { seconds: median(seconds), runs: seconds.length }];
}

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}
