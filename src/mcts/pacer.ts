const STEP_MS = 24;
/** A shorter step would cost more in readback than it adds. */
const MIN_STEP_MS = 2;
/** Left over for the host to read the last step and answer. */
const MARGIN_MS = 6;
/** At this rate the smallest wave fits a step, so however long a stall was, the rate can recover. */
const MIN_RATE = 16;

/**
 * Sizes the steps of a search from the speed of the last ones. Steps are short so that a clock or
 * a signal is heard, and two are in flight so that the device works through each readback.
 */
export class Pacer {
  /** Units of work in a millisecond. It starts low, and grows by half or more with each step. */
  #rate = 200;
  #inFlight = 0;
  #lastArrival = 0;
  #arrivals = 0;

  constructor(readonly now: () => number = () => performance.now()) {}

  /** Begins a search. The rate carries over from the last one. */
  start(): void {
    this.#inFlight = this.#arrivals = 0;
    this.#lastArrival = this.now();
  }

  /** The work that the next step may hold if its result is to arrive by `deadline`, or zero. */
  allowance(deadline: number): number {
    const busyUntil = Math.max(this.#lastArrival + this.#inFlight / this.#rate, this.now());
    const left = deadline - MARGIN_MS - busyUntil;
    return left < MIN_STEP_MS ? 0 : Math.min(STEP_MS, left) * this.#rate;
  }

  submitted(work: number): void {
    this.#inFlight += work;
  }

  /** `representative` is false for a step that ended early on the device. */
  arrived(work: number, representative: boolean): void {
    const now = this.now();
    const elapsed = Math.max(now - this.#lastArrival, 1);
    const fullSize = work > this.#rate * STEP_MS / 2;
    // The first interval includes the readback's delay, and a short step is mostly that delay.
    const informative = this.#arrivals++ > 0 && fullSize || elapsed > 2 * STEP_MS;
    if (representative && (informative || work / elapsed > this.#rate)) {
      this.#rate = Math.max(MIN_RATE, (this.#rate + work / elapsed) / 2);
    }
    this.#inFlight -= work;
    this.#lastArrival = now;
  }
}
