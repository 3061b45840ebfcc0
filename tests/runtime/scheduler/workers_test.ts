import { assertEquals, assertNotEquals, assertRejects } from "@std/assert";
import { InputError, UsageError } from "../../../src/gpu/errors.ts";
import {
  moving,
  Scheduler,
  WorkerDiedError,
  WorkerPool,
  type YieldGate,
} from "../../../src/runtime/mod.ts";
import type { calls } from "./sample_worker.ts";
import { heldStage, range, same, settled } from "./support.ts";

function samplePool(options = {}) {
  return new WorkerPool<typeof calls>(new URL("./sample_worker.ts", import.meta.url), options);
}

Deno.test("a pool grows only as far as it must, and never past its size", async () => {
  using pool = samplePool({ size: 2 });
  assertEquals(await pool.call("id", undefined), await pool.call("id", undefined));
  const ids = await Promise.all(range(8).map(() => pool.call("id", undefined)));
  assertEquals(new Set(ids).size, 2);
});

Deno.test("calls go both ways, buffers move, and errors keep their type", async () => {
  using pool = samplePool({ host: { answer: (question: string) => `${question}!` } });
  assertEquals(await pool.call("ask", "well"), "well!");
  const bytes = Uint8Array.of(1, 2);
  assertEquals([...await pool.call("double", moving(bytes, [bytes.buffer]))], [2, 4]);
  assertEquals(bytes.length, 0);
  await assertRejects(() => pool.call("refuse", undefined), InputError, "refused");
  await assertRejects(() => pool.call("toString" as "id", undefined), UsageError, "toString");
});

Deno.test("a Worker that dies in any way fails one call and is replaced", async () => {
  using pool = samplePool({ size: 1 });
  for (const how of ["close", "throw", "reject"] as const) {
    const before = await pool.call("id", undefined);
    const [dying, next] = [pool.call("die", how), pool.call("id", undefined)];
    await assertRejects(() => dying, WorkerDiedError);
    assertNotEquals(await next, before);
  }
});

Deno.test("a signal ends a call's Worker, and the next call gets another", async () => {
  const stop = new AbortController();
  using pool = samplePool({
    size: 1,
    host: { answer: () => stop.abort(new InputError("enough")) },
  });
  const before = await pool.call("id", undefined);
  await assertRejects(() => pool.call("ask", "", stop), InputError, "enough");
  assertNotEquals(await pool.call("id", undefined), before);
});

Deno.test("a module that cannot start and a disposed pool give typed errors", async () => {
  using broken = new WorkerPool<typeof calls>("data:text/javascript,throw new Error('expected')");
  await assertRejects(() => broken.call("id", undefined), WorkerDiedError, "expected");
  const pool = samplePool({ host: { answer: () => pool[Symbol.dispose]() } });
  await assertRejects(() => pool.call("ask", ""), UsageError, "before the call returned");
  await assertRejects(() => pool.call("id", undefined), UsageError, "has been disposed of");
});

Deno.test("synthesis sleeps while a heavy tail runs, and wakes even if the tail fails", async () => {
  const tail = heldStage<number>();
  const yielding = Promise.withResolvers<void>();
  using pool = samplePool({ host: { answer: () => yielding.resolve() } });
  let wokeTo: number | undefined;
  const scheduler = new Scheduler({
    async synthesis(i: number, { gate }) {
      if (i === 1) wokeTo = await pool.call("pause", gate!);
      return i;
    },
    device: same,
    isHeavy: (i) => i === 0,
    tail: tail.run,
  });
  const heavy = assertRejects(() => scheduler.submit([0]), InputError);
  await settled();
  const next = scheduler.submit([1]);
  await yielding.promise;
  await settled(30);
  assertEquals(wokeTo, undefined);
  await tail.fail(0, new InputError("the tail failed"));
  tail.open();
  assertEquals([await next, wokeTo], [[1], 0]);
  await heavy;
});

Deno.test("a light tail leaves the gate open, and with the control off there is none", async () => {
  const seen = async (yieldSynthesis: boolean, heavy: boolean) => {
    const tail = (_: unknown, { gate }: { gate?: YieldGate }) => gate?.[0];
    const stages = { synthesis: same, device: same, isHeavy: () => heavy, tail };
    return (await new Scheduler(stages, { yieldSynthesis }).submit([0]))[0];
  };
  assertEquals([await seen(true, true), await seen(true, false)], [1, 0]);
  assertEquals(await seen(false, true), undefined);
});
