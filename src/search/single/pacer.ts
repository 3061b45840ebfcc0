import type { DeviceProfile } from "../../gpu/profile.ts";
import { QUICK_TRIP_MS } from "../../runtime/round_trip.ts";

/** The usual length of a step, which is one submission of waves and its readback. */
const STEP_MS = 24;
/** A new position can be several times slower to search than the last, so its first steps are short. */
const PROBE_MS = 8;
/** Where results are slow to arrive, a step lasts this many round trips, or the device would idle. */
const TRIPS_PER_STEP = 1.5;
/** The time that is kept free before a deadline, for the host to return the result. */
const MARGIN_MS = 4;
/**
 * The floor of the estimated rate. At this rate the smallest wave still fits a step, so the
 * estimate can recover after any stall.
 */
const MIN_RATE = 16;
/**
 * A step that takes little more than the readback latency says little about the device's speed, so
 * the next is up to this many times longer.
 */
const STRETCH = 4;
/** The resolution of the clock in some browsers. */
const TICK_MS = 1;

/**
 * Sizes the steps of a search from the speed of the last ones. Steps are short so that a clock or
 * a signal is heard, and two are in flight so that the device works through each readback.
 */
export class Pacer {
  /**
   * The readback latency. A result arrives this long after its step ends, and at least this long
   * after the previous result.
   */
  roundTripMs: number = QUICK_TRIP_MS;
  /**
   * The estimated speed, in simulations a millisecond. A step's measurement may raise it by half,
   * or lower it to a quarter.
   */
  #rate = 200;
  #inFlight = 0;
  #lastArrival = 0;
  #arrivals = 0;
  #newPosition = true;
  /** When each step in flight was submitted, and how long it was expected to take. */
  #steps: { at: number; ms: number }[] = [];
  #hidden = false;
  readonly #leaps: boolean;

  /**
   * The initial rate suits a software adapter, and a GPU may be hundreds of times as fast. So under
   * the hardware profile the rate may jump, but only to a speed that a step has proven, since a
   * slow adapter may have that profile too.
   */
  constructor(
    { base }: Pick<DeviceProfile, "base"> = { base: "software" },
    readonly now: () => number = () => performance.now(),
  ) {
    this.#leaps = base === "hardware";
  }

  /** Begins a search. The rate carries over from the last one. */
  start({ newPosition }: { newPosition: boolean }): void {
    this.#inFlight = this.#arrivals = 0;
    this.#newPosition = newPosition;
    this.#steps = [];
    this.#hidden = false;
    this.#lastArrival = this.now();
  }

  /** The work that the next step may hold if its result is to arrive by `deadline`, or zero. */
  allowance(deadline: number): number {
    const blind = this.#arrivals === 0;
    const due = this.#lastArrival + this.#inFlight / this.#rate + (blind ? this.roundTripMs : 0);
    // A platform that polls for results may deliver one up to a whole round trip later than the
    // last arrival suggests.
    const left = deadline - MARGIN_MS - (blind ? 0 : this.#slowness / 2) -
      Math.max(due, this.now());
    const shortest = Math.max(MARGIN_MS, Math.min(this.roundTripMs, QUICK_TRIP_MS));
    if (left < (this.#inFlight > 0 ? shortest : 0)) return 0;
    const length = blind && this.#newPosition
      ? Math.max(PROBE_MS, 0.7 * this.roundTripMs)
      : this.#stepMs;
    const stretched = this.#hidden ? Math.min(STRETCH * length, left / 2) : 0;
    return Math.max(Math.min(length, left), stretched) * this.#rate;
  }

  submitted(work: number): void {
    this.#inFlight += work;
    this.#steps.push({ at: this.now(), ms: work / this.#rate });
  }

  /** `representative` is false for a step that ended early on the device. */
  arrived(work: number, representative: boolean): void {
    const now = this.now();
    if (representative) this.#learn(work, now - this.#lastArrival);
    const { at, ms } = this.#steps.shift()!;
    if (representative && this.#leaps) {
      // The time from submission to now is an upper bound on the step's duration, and so gives a
      // lower bound on the rate.
      const mostMs = now - at + TICK_MS;
      this.#rate = Math.max(this.#rate, work / mostMs);
      this.#hidden = ms > 0.9 * this.#stepMs && mostMs <= 2 * (this.roundTripMs + TICK_MS);
    }
    this.#arrivals++;
    this.#inFlight -= work;
    this.#lastArrival = now;
  }

  get #stepMs(): number {
    return Math.max(STEP_MS, TRIPS_PER_STEP * this.roundTripMs);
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
      // Only a step well above the readback latency may lower the rate. A shorter one is mostly
      // fixed costs.
      this.#rate = Math.max(measured, this.#rate / 4, MIN_RATE);
    }
  }
}
