import type { PoolStatus } from "../runtime/pool/node_pool.ts";
import type { Region } from "../runtime/region.ts";
import { Control, HALTS } from "./layout.ts";
import { CounterTotals, type SearchStatistics } from "./statistics.ts";
import { type LegalActions, type RootSummary, unpackLegal, unpackRoot } from "./summary.ts";
import type { Tree } from "./tree.ts";

/** What the host knows of the tree, as of the last step that it has read. */
export class Readback {
  readonly outputs: readonly Region[];
  readonly totals = new CounterTotals();
  root!: RootSummary;
  pool!: PoolStatus;
  control!: ReturnType<typeof Control.unpack>;
  auditSeconds = 0;
  #summary!: ArrayBuffer;
  #peakLive = 0;

  constructor(readonly tree: Tree) {
    const { control, counters, summary } = tree.regions;
    this.outputs = [control, counters, summary, tree.pool.counters];
  }

  /** Takes a copy of each of the outputs. */
  update([control, counters, summary, pool]: ArrayBuffer[]): void {
    this.control = Control.unpack(control);
    this.totals.update(counters);
    this.root = unpackRoot(summary);
    this.pool = this.tree.pool.status(pool);
    this.#summary = summary;
    this.#peakLive = Math.max(this.#peakLive, this.pool.live);
  }

  get legal(): LegalActions {
    return unpackLegal(this.#summary);
  }

  get halt(): typeof HALTS[number] {
    return HALTS[this.control.halt];
  }

  get statistics(): SearchStatistics {
    const { counters, recycledValues } = this.totals;
    const { delivered, dropped } = this.tree.events;
    return {
      counters,
      recycledValues,
      pressureEvents: this.control.pressure_events,
      pool: this.pool,
      peakLive: this.#peakLive,
      auditSeconds: this.auditSeconds,
      events: { delivered, dropped },
    };
  }
}
