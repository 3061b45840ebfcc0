import { assert } from "@std/assert";
import { Pacer } from "../../../src/search/single/pacer.ts";
import { PROMPT_TRIP_MS, QUICK_TRIP_MS } from "../../../src/runtime/round_trip.ts";

const SMALLEST_STEP = 320;

/** The search's loop on a made-up clock, with a device that does `rate` units in a millisecond. */
function simulation(tripMs: number, polls = false, base: "hardware" | "software" = "software") {
  let now = 0;
  const pacer = new Pacer({ base }, () => now);
  pacer.roundTripMs = tripMs;
  return (timeMs: number, rate: number, newPosition = false) => {
    const start = now;
    let [idleAt, done] = [now, 0];
    const submit = (allowance: number) => {
      const work = Math.max(allowance, SMALLEST_STEP);
      pacer.submitted(work);
      const begins = Math.max(now, idleAt);
      // Deno blocks until the last step has ended.
      if (!polls) now = begins;
      return { work, endsAt: idleAt = begins + work / rate };
    };
    pacer.start({ newPosition });
    for (
      let step: ReturnType<typeof submit> | false = submit(pacer.allowance(start + timeMs));
      step;
    ) {
      const allowance = pacer.allowance(start + timeMs);
      const next = allowance > 0 && submit(allowance);
      now = polls
        ? Math.ceil(Math.max(now, step.endsAt) / tripMs) * tripMs
        : Math.max(now, step.endsAt) + tripMs;
      pacer.arrived(step.work, true);
      done += step.work;
      step = next;
    }
    return { ms: now - start, utilisation: done / rate / timeMs };
  };
}

for (const tripMs of [PROMPT_TRIP_MS, QUICK_TRIP_MS]) {
  Deno.test(`trips of ${tripMs} ms: steps fill the time on slow and fast devices, also after the machine has stalled`, () => {
    for (const rate of [30, 80, 1000, 50_000]) {
      const search = simulation(tripMs);
      for (const stalls of [0, 20]) {
        for (let i = 0; i < stalls; i++) search(200, 0.1);
        for (let i = 0; i < 3; i++) search(200, rate);
        const { ms, utilisation } = search(200, rate);
        assert(ms <= 205 && utilisation > 0.8, `at ${rate}: ${ms} ms, ${utilisation} busy`);
      }
    }
  });

  Deno.test(`trips of ${tripMs} ms: a position that is four times slower than the last overruns by less than 50 ms`, () => {
    for (const timeMs of [20, 50, 100, 200]) {
      const search = simulation(tripMs);
      for (let i = 0; i < 5; i++) search(200, 900);
      const { ms } = search(timeMs, 225, true);
      assert(ms < timeMs + 50, `${ms} ms of ${timeMs}`);
    }
  });

  Deno.test(`trips of ${tripMs} ms: short searches of new positions still find the speed of a fast device`, () => {
    const search = simulation(tripMs);
    for (let i = 0; i < 30; i++) search(30, 50_000, true);
    const { ms, utilisation } = search(30, 50_000, true);
    assert(ms <= 35 && utilisation > 0.2, `${ms} ms, ${utilisation} busy`);
  });
}

Deno.test("where results arrive at once, even a short search fills its time", () => {
  for (const rate of [100, 1000, 50_000]) {
    const search = simulation(PROMPT_TRIP_MS);
    for (let i = 0; i < 30; i++) search(20, rate, true);
    const { ms, utilisation } = search(20, rate, true);
    assert(ms <= 20 && utilisation > 0.6, `at ${rate}: ${ms} ms, ${utilisation} busy`);
  }
});

Deno.test("where results arrive only every 100 ms, a search still keeps the device busy", () => {
  for (const rate of [100, 400, 50_000]) {
    const search = simulation(100, true);
    for (let i = 0; i < 8; i++) search(500, rate, true);
    const { ms, utilisation } = search(500, rate, true);
    assert(ms <= 600 && utilisation > 0.6, `at ${rate}: ${ms} ms, ${utilisation} busy`);
  }
});

Deno.test("with the hardware profile, the first search finds a GPU's speed", () => {
  for (const [tripMs, timeMs, least] of [[PROMPT_TRIP_MS, 50, 0.8], [QUICK_TRIP_MS, 200, 0.4]]) {
    const search = simulation(tripMs, false, "hardware");
    const [first, second] = [search(timeMs, 50_000, true), search(timeMs, 50_000, true)];
    assert(first.ms <= timeMs && first.utilisation > least, `${first.utilisation} busy at first`);
    assert(second.ms <= timeMs && second.utilisation > 0.8, `then ${second.utilisation} busy`);
  }
});

Deno.test("the hardware profile overruns no more than the software one, at any speed", () => {
  for (
    const [tripMs, polls] of [[PROMPT_TRIP_MS, false], [QUICK_TRIP_MS, false], [100, true]] as const
  ) {
    for (const rate of [30, 200, 500, 900, 5000, 50_000]) {
      for (const timeMs of [20, 100, 1000]) {
        const [hardware, software] = [
          simulation(tripMs, polls, "hardware"),
          simulation(tripMs, polls),
        ];
        for (let i = 0; i < 3; i++) {
          const [{ ms }, usual] = [hardware(timeMs, rate, true), software(timeMs, rate, true)];
          assert(
            ms <= Math.max(timeMs + 5, usual.ms + 1),
            `${ms} of ${timeMs} ms at ${rate}, trip ${tripMs}`,
          );
        }
      }
    }
  }
});
