import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { DeviceLostError, InputError, OutOfMemoryError, UsageError } from "../../../src/gpu/mod.ts";
import { Oracle, type OracleBatch } from "../../../src/oracle/mod.ts";
import { kernelTest, openTestGpu, testGpu, watchAllocations } from "../../support/gpu.ts";
import { watchTraffic } from "../../support/traffic.ts";
import { BATCH, MODEL, PYTORCH, sampleBatch } from "../fixture.ts";
import { assertClose } from "../twin.ts";

/** Batches that differ in every way that they can. */
const MIXED: OracleBatch[] = Array.from({ length: 12 }, (_, i) => ({
  ...sampleBatch(i, { length: 1 + 3 * i, decisions: 1 + i % 3, worlds: 1 + i % 5, actions: i % 4 }),
  perWorld: i % 2 === 0,
  histogram: i % 3 === 1 ? { bins: i, min: -i, max: 1 } : undefined,
}));

async function oneByOne(oracle: Oracle, batches: OracleBatch[]) {
  const results = [];
  for (const batch of batches) results.push(await oracle.submit(batch).wait());
  return results;
}

kernelTest("oracle: every way of asking gives the same bits", async () => {
  const gpu = await testGpu();
  using reference = await Oracle.load(gpu, MODEL, { synchronous: true });
  const expected = await oneByOne(reference, MIXED);
  assertEquals(await Array.fromAsync(reference.stream(MIXED)), expected);
  for (const passTokens of [undefined, 40]) {
    using oracle = await Oracle.load(gpu, MODEL, { passTokens });
    assertEquals(await Array.fromAsync(oracle.stream(MIXED)), expected);
    assertEquals(await Promise.all(MIXED.map((batch) => oracle.query(batch))), expected);
    const handles = MIXED.map((batch) => oracle.submit(batch));
    assertEquals(await Promise.all(handles.map((handle) => handle.wait())), expected);
  }
});

kernelTest("oracle: concurrent callers share one readback, and a bad one fails alone", async () => {
  const gpu = await testGpu();
  using oracle = await Oracle.load(gpu, MODEL);
  using traffic = watchTraffic(gpu);
  const caller = async (id: number) => {
    for (let round = 0; round < 3; round++) {
      for (let hop = 0; hop < id; hop++) await Promise.resolve();
      assertClose(await oracle.query(BATCH), PYTORCH);
    }
  };
  await Promise.all([
    ...Array.from({ length: 20 }, (_, id) => caller(id)),
    assertRejects(() => oracle.query({ ...BATCH, decisions: 0 }), InputError),
  ]);
  assertEquals(traffic.log.filter((entry) => entry === "map").length, 3);
});

kernelTest("oracle: queries too large to merge go one after another", async () => {
  const gpu = await testGpu();
  using oracle = await Oracle.load(gpu, MODEL);
  using traffic = watchTraffic(gpu);
  const histogram = { bins: 4096, min: -1, max: 1 };
  const batch = { ...sampleBatch(1, { decisions: 75, worlds: 1 }), histogram };
  const [first, second] = await Promise.all([oracle.query(batch), oracle.query(batch)]);
  assertEquals(first, second);
  assertEquals(traffic.log.filter((entry) => entry === "map").length, 2);
});

kernelTest(
  "oracle: submit starts the device at once, and reads back only what was asked",
  async () => {
    const gpu = await testGpu();
    using oracle = await Oracle.load(gpu, MODEL, { passTokens: 64 });
    using traffic = watchTraffic(gpu);
    const handle = oracle.submit({
      ...sampleBatch(1, { decisions: 1, worlds: 200 }),
      perWorld: false,
    });
    assertEquals([...new Set(traffic.log)], ["submit"]);
    assertEquals(Object.keys(await handle.wait()), ["mean", "variance", "meanValue"]);
    assertEquals(traffic.mappedBytes, [5 * 2 * 4]);
  },
);

kernelTest("oracle: the caller's arrays may be reused at once", async () => {
  using oracle = await Oracle.load(await testGpu(), MODEL);
  const [tokens, weights] = [Int32Array.from(BATCH.tokens), Float32Array.from(BATCH.weights!)];
  const batch = { ...BATCH, tokens, weights };
  const [asked, submitted] = [oracle.query(batch), oracle.submit(batch)];
  tokens.fill(0);
  weights.fill(1);
  for (const result of [await asked, await submitted.wait()]) assertClose(result, PYTORCH);
});

kernelTest("oracle: stream takes at most four batches ahead of its consumer", async () => {
  using oracle = await Oracle.load(await testGpu(), MODEL);
  let [produced, consumed] = [0, 0];
  function* endless() {
    while (++produced) yield BATCH;
  }
  for await (const result of oracle.stream(endless())) {
    assertClose(result, PYTORCH);
    assertEquals(produced - consumed, 4);
    if (++consumed === 6) break;
  }
});

kernelTest("oracle: changing sizes create no buffer or bind group in steady state", async () => {
  const gpu = await testGpu();
  using oracle = await Oracle.load(gpu, MODEL);
  const sized = (worlds: number) => sampleBatch(worlds, { decisions: 1, worlds });
  await oneByOne(oracle, Array(4).fill(sized(500)));
  using watch = watchAllocations(gpu);
  await Array.fromAsync(oracle.stream([1, 2, 7, 600, 15, 33, 70, 150, 290, 3].map(sized)));
  assertEquals(watch.counts, { buffers: 0, bindGroups: 0 });
});

kernelTest(
  "oracle: grows under batches that are running and queued, and frees it all",
  async () => {
    const gpu = await testGpu();
    using watch = watchAllocations(gpu);
    {
      using oracle = await Oracle.load(gpu, MODEL);
      const large = sampleBatch(1, { worlds: 1100 });
      const handles = [...Array(6).fill(BATCH), large, BATCH].map((batch) => oracle.submit(batch));
      const results = await Promise.all(handles.map((handle) => handle.wait()));
      assertEquals(results.splice(6, 1), [await oracle.query(large)]);
      for (const result of results) assertClose(result, PYTORCH);
    }
    assertEquals(watch.liveBytes(), 0);
  },
);

kernelTest("oracle: a batch that finds no memory does not spoil the next", async () => {
  const gpu = await testGpu();
  using oracle = await Oracle.load(gpu, MODEL);
  const { createBuffer } = gpu.device;
  gpu.device.createBuffer = () => {
    gpu.device.createBuffer = createBuffer;
    throw new OutOfMemoryError("no room");
  };
  const [large, small] = [sampleBatch(1, { worlds: 1100 }), BATCH].map((batch) =>
    oracle.submit(batch)
  );
  await assertRejects(() => large.wait(), OutOfMemoryError);
  assertClose(await small.wait(), PYTORCH);
});

kernelTest("oracle: disposal rejects whatever is unfinished", async () => {
  const gpu = await testGpu();
  using watch = watchAllocations(gpu);
  const oracle = await Oracle.load(gpu, MODEL);
  const handles = [BATCH, sampleBatch(1, { worlds: 1100 })].map((batch) => oracle.submit(batch));
  const asked = assertRejects(() => oracle.query(BATCH), UsageError, "disposed");
  oracle[Symbol.dispose]();
  for (const handle of handles) await assertRejects(() => handle.wait(), UsageError, "disposed");
  await asked;
  assertThrows(() => oracle.submit(BATCH), UsageError, "disposed");
  assert(watch.counts.buffers > 0 && watch.liveBytes() === 0);
});

kernelTest("oracle: a lost device is a typed error", async () => {
  using gpu = await openTestGpu();
  using oracle = await Oracle.load(gpu, MODEL);
  gpu.device.destroy();
  await assertRejects(() => oracle.query(BATCH), DeviceLostError);
  await assertRejects(() => Oracle.load(gpu, MODEL), DeviceLostError);
});
