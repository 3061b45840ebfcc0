import { FAULTS_OFFSET, SHARD_WORDS } from "../game/layout.ts";

export const COUNTERS = [
  "endedTerminal",
  "endedChildless",
  "endedInvalid",
  "endedAtPathCap",
  "expansions",
  "expansionTerminals",
  "allocationFailures",
  "allocations",
  "proofs",
  "revisions",
  "collisionsExpanded",
  "collisionsTerminal",
  "collisionsFailed",
  "playouts",
  "knownResults",
  "recycledLeaves",
  "recycledFamilies",
] as const;

/** The bins of the histogram of recycled values, which follows the counters. */
export const VALUE_BINS = 10;

/** What the kernels have counted since the search was created. */
export interface SearchCounters {
  /** Selections that ended at a proven node, or at one whose proof they revised. */
  readonly endedTerminal: number;
  /** Selections that ended at a node with no children. */
  readonly endedChildless: number;
  /** Selections that met a link to a node that is not live. It is 0 in a sound tree. */
  readonly endedInvalid: number;
  /** Selections that were stopped by the limit on a path's length. */
  readonly endedAtPathCap: number;
  /** Leaves that were locked for expansion; the next three are the outcomes. */
  readonly expansionAttempts: number;
  /** Attempts that added children. */
  readonly expansions: number;
  /** Attempts that found the game over. */
  readonly expansionTerminals: number;
  /** Attempts that found the pool full. */
  readonly allocationFailures: number;
  /** Nodes that expansions took from the pool. */
  readonly allocations: number;
  /** Nodes that were proven from their children. */
  readonly proofs: number;
  /** Revisions of a proof that left its node unproven. */
  readonly revisions: number;
  /** Invocations that lost a lock to one that then added children. */
  readonly collisionsExpanded: number;
  /** Invocations that lost a lock to one that then proved the node. */
  readonly collisionsTerminal: number;
  /** Invocations that lost a lock to one that found the pool full, or waited for a later wave. */
  readonly collisionsFailed: number;
  /** Completed simulations whose leaf the game evaluated. */
  readonly playouts: number;
  /** Completed simulations whose leaf was proven. */
  readonly knownResults: number;
  /** Leaves that were recycled. */
  readonly recycledLeaves: number;
  /** Nodes whose children were recycled. */
  readonly recycledFamilies: number;
}

/** Extends the device's sharded 32-bit counters, which wrap, to totals that do not. */
export class CounterTotals {
  readonly #totals = new Array<number>(SHARD_WORDS).fill(0);

  update(shards: ArrayBuffer): void {
    const sums = new Uint32Array(SHARD_WORDS);
    new Uint32Array(shards, 0, FAULTS_OFFSET / 4).forEach((count, index) =>
      sums[index % SHARD_WORDS] += count
    );
    sums.forEach((sum, index) => this.#totals[index] += (sum - this.#totals[index]) >>> 0);
  }

  get counters(): SearchCounters {
    const entries = COUNTERS.map((name, index) => [name, this.#totals[index]]);
    const counted = Object.fromEntries(entries) as Record<typeof COUNTERS[number], number>;
    const { expansions, expansionTerminals, allocationFailures } = counted;
    return { ...counted, expansionAttempts: expansions + expansionTerminals + allocationFailures };
  }

  get recycledValues(): number[] {
    return this.#totals.slice(COUNTERS.length, COUNTERS.length + VALUE_BINS);
  }

  get simulations(): number {
    const { playouts, knownResults } = this.counters;
    return playouts + knownResults;
  }
}
