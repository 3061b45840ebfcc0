/** Whether work has become slower, from noisy pairs of times. */
import { pairedRatio, type Ratio } from "../../src/workloads/proving/effects.ts";
import type { Pair } from "../in_turn.ts";

/** The most time that work may take, over the release's. */
export const LIMIT = 1.1;
/** Fewer pairs say too little about their spread. */
export const LEAST_ROUNDS = 6;
export const MOST_ROUNDS = 40;

export interface Verdict {
  readonly slower: boolean;
  /** This checkout's time over the release's. */
  readonly time: Ratio;
  readonly pairs: readonly Pair[];
}

/**
 * Takes pairs, each with the release's time first, until the 95% interval lies on one side of the
 * limit. If it still holds the limit at the last round, the estimate decides.
 */
export async function verdictOf(rounds: AsyncIterable<Pair> | Iterable<Pair>): Promise<Verdict> {
  const pairs: Pair[] = [];
  for await (const pair of rounds) {
    pairs.push(pair);
    // After an even number of rounds, each side has gone first equally often.
    if (pairs.length < LEAST_ROUNDS || pairs.length % 2) continue;
    const time = pairedRatio(pairs.map(([release, now]) => [now, release]));
    if (time.high <= LIMIT || time.low > LIMIT || pairs.length >= MOST_ROUNDS) {
      return { slower: time.ratio > LIMIT, time, pairs };
    }
  }
  throw new Error("the rounds ended before there was a verdict");
}
