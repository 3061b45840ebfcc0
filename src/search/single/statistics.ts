import type { PoolStatus } from "../../runtime/pool/node_pool.ts";
import type { SearchCounters } from "../tree/counters.ts";

/** A search's totals, as of its last readback. */
export interface SearchStatistics {
  /** The kernels' counters. */
  readonly counters: SearchCounters;
  /** The nodes whose children were recycled, by their mean value in ten bins from 0 to 1. */
  readonly recycledValues: readonly number[];
  /** How often the pool has run short, at most once for each root. */
  readonly pressureEvents: number;
  /** The pool now. */
  readonly pool: PoolStatus;
  /** The most live nodes at any readback. */
  readonly peakLive: number;
  /** The wall time that audits have taken. */
  readonly auditSeconds: number;
  /** Entries of the log that reached the host, and those that did not. */
  readonly events: { readonly delivered: number; readonly dropped: number };
}
