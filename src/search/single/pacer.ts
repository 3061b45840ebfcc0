import type { DeviceProfile } from "../../gpu/profile.ts";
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
/** A step that is hidden by its round trip tells little, so the next ones are this much longer. */
const STRETCH = 4;
/** Some browsers' clocks tell no finer time. */
const TICK_MS = 1;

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
  /** When each step in flight was submitted, and how long it was expected to take. */
  #steps: { at: number; ms: number }[] = [];
  #hidden = false;
  readonly #leaps: boolean;

  /**
   * The first rate is a software adapter's, and a GPU may be hundreds of times as fast. Since any
   * adapter may have the hardware profile, the rate then leaps, but only to what a step has shown.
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
    // A platform that polls may be a whole trip later than the last arrival suggests.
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
      // It cannot have taken longer than from its submission to now, queueing and readback included.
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
      // A shorter step is mostly fixed costs, and says little of the rate.
      this.#rate = Math.max(measured, this.#rate / 4, MIN_RATE);
    }
  }
}
