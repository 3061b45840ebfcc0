import { assert, assertEquals, assertRejects, assertStringIncludes } from "@std/assert";
import { setTimeout as sleep } from "node:timers/promises";
import { readFrames, writeFrame } from "../../src/service/device/frames.ts";
import { BEATS } from "../../src/service/device/pulse.ts";
import { Watchdog } from "../../src/service/device/watchdog.ts";
import { until } from "../groth16/pipeline/support.ts";
import { longTest } from "../support/long.ts";
import { inTime, requireInTime, withGrowingLimit } from "../support/patience.ts";
import { scratchFolder } from "../support/tasks.ts";
import { closeGate } from "./gate.ts";
import { startRedis } from "./redis_server.ts";
import { assertProves, scratchKey, startServer } from "./server.ts";
import { startWorker } from "./worker.ts";

Deno.test("messages come through a pipe whole, however it cuts them, and leave no copy", async () => {
  const values = [1n, { bytes: new Uint8Array(1000).fill(7), words: Uint32Array.of(9) }, undefined];
  const bytes: number[] = [];
  const sent: Uint8Array[] = [];
  const write = (chunk: Uint8Array) => void (sent.push(chunk), bytes.push(...chunk));
  const writer = new WritableStream({ write }).getWriter();
  for (const value of values) writeFrame(writer, value);
  await writer.close();
  await until(() => sent.every((chunk) => !chunk.includes(7)));
  for (const size of [1, 7, 8, 100, bytes.length]) {
    const chunks = Array.from(
      { length: Math.ceil(bytes.length / size) },
      (_, i) => Uint8Array.from(bytes.slice(i * size, (i + 1) * size)),
    );
    assertEquals(await Array.fromAsync(readFrames(ReadableStream.from(chunks))), values);
    assert(chunks.every((chunk) => !chunk.some(Boolean)));
  }
});

Deno.test("a process is given up when it is silent, or blocked and idle, but never while it works", () => {
  /** The ticks until a verdict, if `first` is the first beat and `later` each one after. */
  function judge(first: number[], later: number[]) {
    const watchdog = new Watchdog(10);
    assertEquals(watchdog.hear(Uint8Array.of(65, ...first, 66)), Uint8Array.of(65, 66));
    for (let ticks = 0; ticks < 10_000; ticks++) {
      const verdict = watchdog.tick();
      if (verdict) return [ticks, verdict];
      watchdog.hear(Uint8Array.from(later));
    }
  }
  const { active, waiting, none } = BEATS;
  assertEquals(judge([active], []), [20, "stopped answering for 10 s"]);
  assertEquals(judge([], []), [60, "stopped answering for 30 s"]);
  assertEquals(judge([active], [waiting]), [600, "was stuck in one wait for 300 s"]);
  assertEquals([judge([active], [active]), judge([none], [])], [undefined, undefined]);
});

longTest(
  "a device's process that stops is replaced, and one that is only busy is not",
  () =>
    withGrowingLimit(async (seconds) => {
      using faults = scratchFolder();
      const keys = { device_timeout_seconds: seconds };
      const late = /the device's process (stopped answering|was stuck)/;
      await using server = await inTime(late, startServer({ faults: faults.path, keys }));
      /** Each stop by this test is meant to reach the limit once. */
      const requireOnlyStops = (stops: number) =>
        requireInTime(late, server.log.filter((line) => late.test(line)).slice(stops));
      const ready = async () => (await server.call("/ready")).status;

      const gate = closeGate(faults.path);
      const slow = server.prove(1);
      await until(() => gate.isHolding(server.pid));
      await sleep(2000 * seconds);
      gate.open();
      const [answer, deaths] = [await slow, await server.metric("kiln_device_deaths")];
      requireOnlyStops(0);
      await assertProves(answer, 1);
      assertEquals(deaths, 0);

      Deno.kill(Number(Deno.readTextFileSync(faults.file("device.pid"))), "SIGSTOP");
      await until(async () => await ready() === 503);
      await until(async () => await server.metric("kiln_device_deaths") > 0);
      await until(async () => await ready() === 200);
      assertStringIncludes(server.log.join(), "the device's process stopped answering");

      Deno.writeTextFileSync(faults.file("compute.stop"), "");
      const held = server.prove(2);
      await until(async () => await server.metric("kiln_jobs") === 1);
      server.terminate();
      const [last, { code }] = [await held, await server.ended];
      requireOnlyStops(2);
      await assertProves(last, 2);
      assertEquals(code, 0);
    }),
);

Deno.test("a server outlives its device", async (t) => {
  using faults = scratchFolder();
  using key = scratchKey();
  await using server = await startServer({ faults: faults.path, keys: key.keys });
  const arm = (name: string) => Deno.writeTextFileSync(faults.file(name), "");

  await t.step("a reset during a wait costs no job", async () => {
    arm("compute.reset");
    for (const [x, answer] of (await Promise.all([0, 1].map((x) => server.prove(x)))).entries()) {
      await assertProves(answer, x);
    }
    assertEquals(await server.metric("kiln_device_deaths"), 1);
    assertStringIncludes(server.log.join(), "status 1: thread 'main' panicked at buffer.rs: Dev");
  });

  await t.step("with no memory left it says so, and proves once there is some", async () => {
    arm("full");
    assertEquals([(await server.prove(2)).status, (await server.call("/ready")).status], [
      503,
      503,
    ]);
    await until(() => server.log.join().includes("out of memory, even for the smallest slices"));
    Deno.removeSync(faults.file("full"));
    await assertProves(await server.prove(3), 3);
  });

  await t.step("a key that was overwritten is not loaded on the next device", async () => {
    key.overwrite();
    arm("compute.reset");
    assertEquals((await server.prove(4)).status, 503);
    assertStringIncludes((await server.call("/ready")).json.error, "file has changed");
    key.restore();
    await assertProves(await server.prove(5), 5);
  });
});

longTest("a job that kills the device of three workers ends, and they live on", async () => {
  await using redis = await startRedis();
  using faults = scratchFolder();
  Deno.writeTextFileSync(faults.file("compute.fatal"), "");
  await using server = await startServer({ env: { KILN_REDIS_URL: redis.url } });
  await using workers = new AsyncDisposableStack();
  const three = [1, 2, 3].map(() => workers.use(startWorker(redis.url, { faults: faults.path })));
  const { status, json } = await server.prove(1);
  assertEquals([status, json.error], [500, "3 workers died while they ran nothing but this job"]);
  assert(three.every(({ running }) => running()));
  Deno.removeSync(faults.file("compute.fatal"));
  await assertProves(await server.prove(2), 2);
});

Deno.test("stray output in a device's pipe is an error, and not a message that never ends", async () => {
  const stray = new Uint8Array(Float64Array.of(1e6, 1e6).buffer);
  const frames = readFrames(ReadableStream.from([stray]));
  await assertRejects(() => frames.next(), Error, "something other than a message");
});
