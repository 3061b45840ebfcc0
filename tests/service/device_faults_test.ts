import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { readFrames, writeFrame } from "../../src/service/device/frames.ts";
import { until } from "../groth16/pipeline/support.ts";
import { longTest } from "../support/long.ts";
import { scratchFolder } from "../support/tasks.ts";
import { startRedis } from "./redis_server.ts";
import { assertProves, scratchKey, startServer } from "./server.ts";
import { startWorker } from "./worker.ts";

Deno.test("messages come through a pipe whole, however it cuts them", async () => {
  const values = [1n, { bytes: new Uint8Array(1000).fill(7), words: Uint32Array.of(9) }, undefined];
  const bytes: number[] = [];
  const writer = new WritableStream({ write: (chunk) => void bytes.push(...chunk) }).getWriter();
  for (const value of values) writeFrame(writer, value);
  await writer.close();
  for (const size of [1, 7, 8, 100, bytes.length]) {
    const chunks = Array.from(
      { length: Math.ceil(bytes.length / size) },
      (_, i) => Uint8Array.from(bytes.slice(i * size, (i + 1) * size)),
    );
    assertEquals(await Array.fromAsync(readFrames(ReadableStream.from(chunks))), values);
  }
});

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
