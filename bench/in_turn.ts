/** Times two pieces of work in turn, so that a machine's drift cancels in each pair of times. */
import type { Ratio } from "../src/workloads/proving/effects.ts";
import { median } from "../src/workloads/timing.ts";

/** Work that has to set something up for each run calls `restartClock` when it has. */
export type Work = (restartClock: () => void) => Promise<unknown>;

/** The milliseconds that each side took in one round. */
export type Pair = readonly [first: number, second: number];

async function meanMs(work: Work, leastMs: number): Promise<number> {
  let [total, runs] = [0, 0];
  do {
    let start = performance.now();
    await work(() => start = performance.now());
    total += performance.now() - start;
    runs++;
  } while (total < leastMs);
  return total / runs;
}

/**
 * Rounds without end, in which the sides take turns to go first. Within a round, each side's work is
 * repeated until it has taken `leastMs`.
 */
export async function* inTurn(sides: readonly [Work, Work], leastMs = 0): AsyncGenerator<Pair> {
  for (let round = 0;; round++) {
    const ms: [number, number] = [0, 0];
    for (const side of round % 2 ? [0, 1] : [1, 0]) ms[side] = await meanMs(sides[side], leastMs);
    // The first round only fills caches.
    if (round > 0) yield ms;
  }
}

export function medianTimes(pairs: readonly Pair[]): string[] {
  return [0, 1].map((side) => `${median(pairs.map((pair) => pair[side])).toFixed(1)} ms`);
}

export function ratioText({ ratio, low, high }: Ratio): string {
  return `${ratio.toFixed(2)}× (${low.toFixed(2)} to ${high.toFixed(2)})`;
}
