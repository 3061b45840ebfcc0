import {
  assert,
  assertEquals,
  assertRejects,
  assertStringIncludes,
  assertThrows,
} from "@std/assert";
import { InputError } from "../../src/gpu/errors.ts";
import { verify } from "../../src/groth16/verify/verify.ts";
import { sourceOf } from "../../src/io/sources.ts";
import { Batch } from "../../src/workloads/proving/batch.ts";
import { files } from "../../src/workloads/host/files.ts";
import { parseRedisUrl } from "../../src/service/queue/connection.ts";
import { failure, parseJob, parseOutcome } from "../../src/service/queue/format.ts";
import { Store } from "../../src/service/queue/store.ts";
import { submit } from "../../src/service/queue/submit.ts";
import { ProvingPipeline } from "../../src/groth16/mod.ts";
import { work } from "../../src/service/queue/work.ts";
import { workQueue } from "../../src/service/mod.ts";
import { faultInjector, signalsFor, until, writeInputs } from "../groth16/pipeline/support.ts";
import { fixture, fixturePath } from "../groth16/support.ts";
import { longTest } from "../support/long.ts";
import { assertSurvivesMutation } from "../support/mutate.ts";
import { requireInTime, withGrowingLimit } from "../support/patience.ts";
import { scratchFolder } from "../support/tasks.ts";
import queuedByRelease from "./queued_by_1ba170b.json" with { type: "json" };
import { redisTest, startRedis } from "./redis_server.ts";

const { signal } = new AbortController();
const progress = { status() {}, log() {} };

function batchOf(inputs: string) {
  const [zkey, wasm] = ["circuit.zkey", "circuit.wasm"].map((name) => fixturePath(name));
  return Batch.open({ zkey, wasm, inputs }, files);
}

Deno.test("URLs are read in full, and a bad one is refused without being quoted", () => {
  assertEquals(parseRedisUrl(" rediss://me:p%40ss@redis.invalid:7000/2\n", "PEM"), {
    host: "redis.invalid",
    port: 7000,
    db: 2,
    username: "me",
    password: "p@ss",
    tls: { ca: "PEM", servername: "redis.invalid" },
  });
  assertEquals(parseRedisUrl("redis://[::1]").host, "::1");
  const bad = [
    "hush",
    "http://hush",
    "redis://",
    "redis://:hush%@h",
    "redis://:a/hush@h",
    "redis://h/hush",
  ];
  for (const url of [...bad, "redis://h?password=hush"]) {
    assert(!assertThrows(() => parseRedisUrl(url), InputError).message.includes("hush"));
  }
  assertThrows(() => parseRedisUrl("redis://h", "PEM"), InputError, "rediss");
});

Deno.test("a mutated URL is read or refused", async () => {
  const sample = new TextEncoder().encode("rediss://me:p%40ss@redis.invalid:7000/2");
  await assertSurvivesMutation(sample, (bytes) => parseRedisUrl(new TextDecoder().decode(bytes)));
});

Deno.test("version 1 is read, and other versions and paths in place of hashes are not", () => {
  const job = { version: 1, name: "a", zkey: "0".repeat(64), parts: ["a"] };
  assertEquals<unknown>(parseJob(job), job);
  for (const other of [{ ...job, version: 2 }, { ...job, zkey: "../circuit.zkey" }, null]) {
    assertThrows(() => parseJob(other), InputError, "version 1");
  }
  assertEquals(parseOutcome('{"version":1,"error":"no"}'), failure("no"));
  for (const text of ["", '{"version":2,"error":"no"}', '{"version":1,"proofs":[{}]}']) {
    assertStringIncludes(JSON.stringify(parseOutcome(text)), "not in version 1");
  }
});

redisTest(
  "files come back whole by their hash, and a damaged one is refused and dropped",
  async () => {
    await using redis = await startRedis();
    await using store = await Store.open(redis, () => {});
    const bytes = new Uint8Array(9 << 20).map((_, i) => i % 251);
    const name = await store.blobs.put(sourceOf(bytes));
    assertEquals(name, new Uint8Array(await crypto.subtle.digest("SHA-256", bytes)).toHex());
    const fetch = async () =>
      await new Blob(await Array.fromAsync(store.blobs.get(name)) as []).bytes();
    assertEquals(await fetch(), bytes);
    assert(await redis.client.ttl(`kiln:v1:file:${name}`) > 0);
    await redis.client.hset(`kiln:v1:file:${name}`, 0, "other");
    await assertRejects(fetch, InputError, "did not match its hash");
    await assertRejects(fetch, InputError, "no longer has");
  },
);

redisTest("only a job's first outcome counts, and it deletes the witnesses", async () => {
  await using redis = await startRedis();
  await using store = await Store.open(redis, () => {});
  await store.putWitness("id", 0, new TextEncoder().encode("secret"));
  const settled = await Promise.all(["first", "second"].map((x) => store.settle("id", failure(x))));
  assertEquals(settled, [true, false]);
  assertEquals(await store.outcomes(["id", "other"]), [failure("first"), undefined]);
  assertEquals([await store.getWitness("id", 0), (await store.status()).failed], [null, 1]);
});

longTest(
  "locks outlive a device wait, and a machine's fault is tried again",
  () =>
    withGrowingLimit(async (seconds) => {
      await using redis = await startRedis();
      await using store = await Store.open(redis, () => {});
      using folder = scratchFolder();
      using batch = await batchOf(writeInputs(folder.path, 2));
      const options = { output: folder.file("out"), wait: false, ahead: 1, progress, signal };
      assertEquals((await submit(store, batch, options)).queued, 2);
      using faults = faultInjector(seconds);
      faults.arm("compute.block");
      faults.arm("finish.die");
      const pipeline = { workerUrl: faults.workerUrl, retries: 0 };
      const told: string[] = [];
      const log = (line: string) => void told.push(line);
      using prover = new ProvingPipeline(pipeline);
      const terms = { maxKeys: 1, lockSeconds: seconds, drain: true, signal, log };
      const { completed, failed, handedBack } = await work(store, prover, terms);
      requireInTime(/silent/, told);
      assertEquals([completed, failed, handedBack > 0, faults.armed()], [2, 0, true, []]);
      assertEquals((await submit(store, batch, options)).proved, 2);
    }),
);

longTest(
  "draining ends when only jobs are left that this machine cannot prove, and they stay",
  async () => {
    await using redis = await startRedis();
    await using store = await Store.open(redis, () => {});
    using folder = scratchFolder();
    using batch = await batchOf(writeInputs(folder.path, 1));
    const [stop, told] = [new AbortController(), [] as string[]];
    const options = { output: folder.file("out"), wait: true, ahead: 1, signal: stop.signal };
    const waiting = submit(store, batch, {
      ...options,
      progress: { ...progress, log: (line) => told.push(line) },
    });
    await until(async () => (await store.backlog()).waiting === 1);
    const pipeline = { memoryBytes: 1000 };
    let handedBack = 0;
    const done = await workQueue(redis, {
      pipeline,
      drain: true,
      onProgress: (soFar) => handedBack = soFar.handedBack,
    });
    assert(handedBack >= 6);
    assertEquals({ ...done, handedBack: done.handedBack >= 6 }, {
      completed: 0,
      failed: 0,
      handedBack: true,
      left: 1,
    });
    stop.abort();
    assertEquals(
      [(await waiting).queued, told.length, (await redis.client.keys("*witness*")).length],
      [1, 1, 1],
    );
    assertStringIncludes(told[0], "budget");
  },
);

redisTest("a job that release 1ba170b queued is proved", async () => {
  await using redis = await startRedis();
  await using store = await Store.open(redis, () => {});
  using folder = scratchFolder();
  using batch = await batchOf(writeInputs(folder.path, 1));
  for (const file of [batch.key.zkey, sourceOf(batch.key.wasm!)]) await store.blobs.put(file);
  for (const [command, ...args] of queuedByRelease) await redis.client.call(command, args);
  const done = await workQueue(redis, { drain: true });
  assertEquals([done.completed, await redis.client.keys("*witness*")], [1, []]);
  const [key] = await redis.client.keys("*outcome*");
  const [{ proof, publicSignals }] = JSON.parse((await redis.client.get(key))!).proofs;
  assertEquals(publicSignals, signalsFor(7));
  assert(await verify(fixture().key, publicSignals, proof));
});

longTest("a witness that is larger than one piece comes back whole", async () => {
  await using redis = await startRedis();
  await using store = await Store.open(redis, () => {});
  const bytes = new Uint8Array(2 ** 28 + 2);
  bytes.set([1, 2, 3], 2 ** 28 - 1);
  await store.putWitness("id", 0, bytes);
  assertEquals((await store.getWitness("id", 0))?.slice(2 ** 28 - 2), Uint8Array.of(0, 1, 2, 3));
});

redisTest(
  "submit keeps to its window, and does not wait for ever for a job that vanished",
  async () => {
    await using redis = await startRedis();
    await using store = await Store.open(redis, () => {});
    using folder = scratchFolder();
    using batch = await batchOf(writeInputs(folder.path, 5));
    const stop = new AbortController();
    const options = {
      output: folder.file("out"),
      wait: true,
      ahead: 2,
      progress,
      signal: stop.signal,
    };
    const submitting = submit(store, batch, options);
    const twoWait = async () => (await store.backlog()).waiting === 2;
    await until(twoWait);
    await redis.client.flushdb();
    await until(twoWait);
    stop.abort();
    const { failed, queued } = await submitting;
    assertEquals([failed.map(({ name }) => name), queued], [["0", "1"], 2]);
    assertEquals(
      (await redis.client.keys("kiln:v1:file:*")).length,
      2,
      "the key is uploaded again",
    );
  },
);
