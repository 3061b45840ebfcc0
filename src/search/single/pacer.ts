import { QUICK_TRIP_MS } from "../../runtime/round_trip.ts";

const STEP_MS = 24;
/** A new position can be several times slower to search than the last, so its first steps are short. */
const PROBE_MS = 8;
/** Where results are slow to arrive, a step lasts this many round trips, or the device would idle. */
const TRIPS_PER_STEP = 1.5;
/** Left over for the host to answer. */
const MARGIN_MS = 4;
/** At this rate the smallest wave fits a step, so however long a stall was, the rate can recover. */
const MIN_RATE = 16;

/**
 * Sizes the steps of a search from the speed of the last ones. Steps are short so that a clock or
 * a signal is heard, and two are in flight so that the device works through each readback.
 */
export class Pacer {
  /** A result arrives this long after its step ends, and no sooner after the last result. */
  roundTripMs: number = QUICK_TRIP_MS;
  /** Units of work in a millisecond. It rises by up to half with each step, and falls faster. */
  #rate = 200;
  #inFlight = 0;
  #lastArrival = 0;
  #arrivals = 0;
  #newPosition = true;

  constructor(readonly now: () => number = () => performance.now()) {}

  /** Begins a search. The rate carries over from the last one. */
  start({ newPosition }: { newPosition: boolean }): void {
    this.#inFlight = this.#arrivals = 0;
    this.#newPosition = newPosition;
    this.#lastArrival = this.now();
  }

  /** The work that the next step may hold if its result is to arrive by `deadline`, or zero. */
  allowance(deadline: number): number {
    const blind = this.#arrivals === 0;
    const due = this.#lastArrival + this.#inFlight / this.#rate + (blind ? this.roundTripMs : 0);
    // A platform that polls may be a whole trip later than the last arrival suggests.
    const left = deadline - MARGIN_MS - (blind ? 0 : this.#slowness / 2) -
      Math.max(due, this.now());
    const shortest = Math.max(MARGIN_MS, Math.min(this.roundTripMs, QUICK_TRIP_MS));
    if (left < (this.#inFlight > 0 ? shortest : 0)) return 0;
    const length = blind && this.#newPosition
      ? Math.max(PROBE_MS, 0.7 * this.roundTripMs)
      : Math.max(STEP_MS, TRIPS_PER_STEP * this.roundTripMs);
    return Math.min(length, left) * this.#rate;
  }

  submitted(work: number): void {
    this.#inFlight += work;
  }

  /** `representative` is false for a step that ended early on the device. */
  arrived(work: number, representative: boolean): void {
    const now = this.now();
    if (representative) this.#learn(work, now - this.#lastArrival);
    this.#arrivals++;
    this.#inFlight -= work;
    this.#lastArrival = now;
  }

  get #slowness(): number {
    return Math.max(0, this.roundTripMs - QUICK_TRIP_MS);
  }

  #learn(work: number, elapsed: number): void {
    // Later readbacks overlap the device's work, unless the step is too short to hide them.
    const measured = work /
      Math.max(this.#arrivals === 0 ? elapsed - this.roundTripMs : elapsed, 1 + this.#slowness);
    if (measured > this.#rate) this.#rate = (this.#rate + Math.min(measured, 2 * this.#rate)) / 2;
    else if (elapsed > this.roundTripMs + Math.max(this.roundTripMs, QUICK_TRIP_MS) / 2) {
      // A shorter step is mostly fixed costs, and says little of the rate.
      this.#rate = Math.max(measured, this.#rate / 4, MIN_RATE);
    }
  }
}
