import { empties, type Position } from "../board.ts";
import { MAX_MOVE_MS } from "../engine.ts";

/** Canadian timing: a main time, then periods in each of which some moves must be made. */
export interface TimeControl {
  readonly mainMs: number;
  readonly periodMs: number;
  /** 0 for sudden death. */
  readonly periodMoves: number;
}

// Kept back from each move for the reply's journey and for a search that ends late.
const RESERVE_MS = 60;
const SAFE_SHARE = 0.9;

/** One player's clock. It runs by itself between the controller's reports. */
export class Clock {
  #leftMs: number;
  /** The moves still due in this period, or 0 during the main time. */
  #movesDue = 0;

  constructor(readonly control: TimeControl) {
    this.#leftMs = control.mainMs;
    this.#startPeriodIfDue();
  }

  set(leftMs: number, movesDue: number): void {
    [this.#leftMs, this.#movesDue] = [leftMs, movesDue];
    this.#startPeriodIfDue();
  }

  /** Charges a move. */
  spend(ms: number): void {
    this.#leftMs -= ms;
    if (this.#movesDue === 0) {
      const overdraft = this.#leftMs;
      if (overdraft >= 0 || this.control.periodMoves === 0) return this.#startPeriodIfDue();
      this.#startPeriodIfDue();
      this.#leftMs += overdraft;
    }
    if (--this.#movesDue === 0) this.set(0, 0);
  }

  /** An even share of the time for each move that is still to come. */
  budgetMs(position: Position): number {
    const { periodMs, periodMoves } = this.control;
    const movesToCome = Math.max(1, Math.ceil(empties(position) / 2));
    const share = this.#movesDue > 0
      ? this.#leftMs / Math.min(this.#movesDue, movesToCome)
      : this.#leftMs / movesToCome + (periodMoves > 0 ? periodMs / periodMoves : 0);
    return Math.min(MAX_MOVE_MS, Math.max(1, Math.floor(share * SAFE_SHARE - RESERVE_MS)));
  }

  #startPeriodIfDue(): void {
    const { periodMs, periodMoves } = this.control;
    if (this.#leftMs > 0 || this.#movesDue > 0 || periodMoves === 0) return;
    [this.#leftMs, this.#movesDue] = [periodMs, periodMoves];
  }
}
