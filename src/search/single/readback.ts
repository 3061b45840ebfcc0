import type { PoolStatus } from "../../runtime/pool/node_pool.ts";
import type { Region } from "../../runtime/region.ts";
import { faultIn } from "../game/faults.ts";
import type { GameError } from "../game/game.ts";
import { Control, HALTS } from "./layout.ts";
import {
  type GamePosition,
  type LegalActions,
  unpackLegal,
  unpackPosition,
} from "../game/position.ts";
import { CounterTotals } from "../tree/counters.ts";
import type { SearchStatistics } from "./statistics.ts";
import { type RootSummary, unpackRoot } from "./summary.ts";
import type { Tree } from "./tree.ts";

/** What the host knows of the tree, as of the last step that it has read. */
export class Readback {
  readonly outputs: readonly Region[];
  readonly totals = new CounterTotals();
  root!: RootSummary;
  pool!: PoolStatus;
  control!: ReturnType<typeof Control.unpack>;
  auditSeconds = 0;
  /** The fault that the game caused, if any. The other fields are then not to be trusted. */
  fault: GameError | undefined;
  #position!: { state: ArrayBuffer; description: ArrayBuffer };
  #peakLive = 0;

  constructor(readonly tree: Tree) {
    const { control, counters, summary, states, position } = tree.regions;
    const state = states.slice(0, tree.rules.stateBytes);
    this.outputs = [control, counters, summary, tree.pool.counters, state, position];
  }

  /** Takes a copy of each of the outputs. */
  update([control, counters, summary, pool, state, description]: ArrayBuffer[]): void {
    this.control = Control.unpack(control);
    this.totals.update(counters);
    this.fault = faultIn(counters, this.tree.rules);
    // A loop that the adapter cut short may have left garbage in the summary.
    if (this.fault) return;
    this.root = unpackRoot(summary);
    this.pool = this.tree.pool.status(pool);
    this.#position = { state, description };
    this.#peakLive = Math.max(this.#peakLive, this.pool.live);
  }

  requireSound(): void {
    if (this.fault) throw this.fault;
  }

  get position(): GamePosition {
    return unpackPosition(this.tree.rules, this.#position);
  }

  get legal(): LegalActions {
    return unpackLegal(this.tree.rules, this.#position.description);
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
