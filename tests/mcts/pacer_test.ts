import { assert } from "@std/assert";
import { Pacer } from "../../src/mcts/pacer.ts";

const READBACK_MS = 11;
const SMALLEST_STEP = 320;

/** The search's loop on a made-up clock, with a device that does `rate` units in a millisecond. */
function simulation() {
  let now = 0;
  const pacer = new Pacer(() => now);
  return (timeMs: number, rate: number) => {
    const start = now;
    let [idleAt, done] = [now, 0];
    const submit = (allowance: number) => {
      const work = Math.max(allowance, SMALLEST_STEP);
      pacer.submitted(work);
      now = Math.max(now, idleAt);
      return { work, endsAt: idleAt = now + work / rate };
    };
    pacer.start();
    for (
      let step: ReturnType<typeof submit> | false = submit(pacer.allowance(start + timeMs));
      step;
    ) {
      const allowance = pacer.allowance(start + timeMs);
      const next = allowance > 0 && submit(allowance);
      now = Math.max(now, step.endsAt) + READBACK_MS;
      pacer.arrived(step.work, true);
      done += step.work;
      step = next;
    }
    return { ms: now - start, utilisation: done / rate / timeMs };
  };
}

Deno.test("steps fill the time on slow and fast devices, also after the machine has stalled", () => {
  for (const rate of [30, 80, 1000, 50_000]) {
    const search = simulation();
    for (const stalls of [0, 20]) {
      for (let i = 0; i < stalls; i++) search(200, 0.1);
      for (let i = 0; i < 3; i++) search(200, rate);
      const { ms, utilisation } = search(200, rate);
      assert(ms <= 210 && utilisation > 0.8, `at ${rate}: ${ms} ms, ${utilisation} busy`);
    }
  }
});
