/**
 * Sizes the steps of a search from the speed of the last ones. Steps are short so that a clock or
 * a signal is heard, and two are in flight so that the device works through each readback.
 */
export class Pacer {
  /** Units of work in a millisecond. It starts low, and more than doubles with each step. */
  #rate = 200;
  #inFlight = 0;
  #lastArrival = 0;
  #arrivals = 0;

  static readonly STEP_MS = 24;
  /** Left over for the host to read the last step and answer. */
  static readonly MARGIN_MS = 6;

  /** Begins a search. The rate carries over from the last one. */
  start(): void {
    this.#inFlight = this.#arrivals = 0;
    this.#lastArrival = performance.now();
  }

  /** The work that the next step may hold if its result is to arrive by `deadline`. */
  allowance(deadline: number): number {
    const busyUntil = Math.max(this.#lastArrival + this.#inFlight / this.#rate, performance.now());
    return Math.min(Pacer.STEP_MS, deadline - Pacer.MARGIN_MS - busyUntil) * this.#rate;
  }

  submitted(work: number): void {
    this.#inFlight += work;
  }

  /** `representative` is false for a step that ended early on the device. */
  arrived(work: number, representative: boolean): void {
    const now = performance.now();
    const elapsed = Math.max(now - this.#lastArrival, 1);
    const fullSize = work > this.#rate * Pacer.STEP_MS / 2;
    // The first interval includes the readback's delay, and a short step is mostly that delay.
    const informative = this.#arrivals++ > 0 && fullSize || elapsed > 2 * Pacer.STEP_MS;
    if (representative && informative) this.#rate = (this.#rate + work / elapsed) / 2;
    this.#inFlight -= work;
    this.#lastArrival = now;
  }
}
