import type { Gpu } from "../gpu/gpu.ts";
import { skipsDelay } from "../gpu/wait.ts";
import { Stream } from "./stream.ts";

/** The time of an empty round trip where Deno's 10 ms delay is skipped, rounded up. */
export const PROMPT_TRIP_MS = 1;
/**
 * The time of a round trip with Deno's delay. Any measurement below `SLOW_TRIP_MS` is reported as
 * this.
 */
export const QUICK_TRIP_MS = 11;
const SLOW_TRIP_MS = 25;
/**
 * A slow round trip is measured this many times, so that one stall is not mistaken for the
 * platform's delay.
 */
const TRIES = 3;

const measured = new WeakMap<Gpu, number>();

/**
 * How late a result arrives after the device has finished, which in Firefox is about 100 ms. The
 * first call for a device measures it, and must find the device idle.
 */
export async function roundTripMs(gpu: Gpu): Promise<number> {
  if (skipsDelay()) return PROMPT_TRIP_MS;
  if (measured.has(gpu)) return measured.get(gpu)!;
  using stream = new Stream(gpu);
  let least = Infinity;
  for (let tries = 0; tries < TRIES && least >= SLOW_TRIP_MS; tries++) {
    const start = performance.now();
    await stream.submit({}).wait();
    least = Math.min(least, performance.now() - start);
  }
  measured.set(gpu, least < SLOW_TRIP_MS ? QUICK_TRIP_MS : least);
  return measured.get(gpu)!;
}
