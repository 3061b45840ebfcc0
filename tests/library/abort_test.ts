/** A long call tells its progress, stops at any step, frees its memory, and can be made again. */
import { assert, assertEquals, assertRejects } from "@std/assert";
import * as kiln from "../../mod.ts";
import { CURVES } from "../../src/curves/curve.ts";
import { PagedNtt } from "../../src/curves/ntt/paged_ntt.ts";
import { samplePoints, sampleScalars } from "../../src/curves/sample.ts";
import { readWitness } from "../../src/groth16/formats/wtns.ts";
import { readProvingKey } from "../../src/groth16/formats/zkey.ts";
import { FittedKey } from "../../src/groth16/prove/fitted_key.ts";
import { HostKey, proveWith } from "../../src/groth16/prove/prove.ts";
import { sourceOf } from "../../src/io/sources.ts";
import { ProvingService } from "../../src/service/mod.ts";
import { fixture, fixturePath } from "../groth16/support.ts";
import { BATCH, MODEL } from "../oracle/fixture.ts";
import { testGpu, watchAllocations } from "../support/gpu.ts";
import { longTest } from "../support/long.ts";

type Call<Report> = (options: Required<kiln.CallOptions<Report>>) => Promise<unknown>;

const REASON = new Error("stop");
const { bn254 } = CURVES;
const steps = (total: number) => Array.from({ length: total }, (_, i) => ({ done: i + 1, total }));

/** Aborts as report number `last` is made, or with 0 before the call. Gives the reports. */
async function abortedAt<Report>(last: number, call: Call<Report>) {
  const [controller, reports] = [new AbortController(), [] as Report[]];
  if (last === 0) controller.abort(REASON);
  const onProgress = (report: Report) => reports.push(report) === last && controller.abort(REASON);
  const error = await assertRejects(
    () => call({ signal: controller.signal, onProgress }),
    Error,
    "stop",
  );
  assert(error === REASON);
  assertEquals(reports.length, last);
  return reports;
}

/** Runs the call whole, aborts it at each of its reports, and runs it whole again. */
async function reportsOf<Report>(call: Call<Report>) {
  const reports: Report[] = [];
  const { signal } = new AbortController();
  const whole = async (onProgress: (report: Report) => void) =>
    Object(await call({ signal, onProgress }))[Symbol.dispose]?.();
  await whole((report) => reports.push(report));
  // A prover's two sets of staging buffers are made by its first two proofs.
  await whole(() => {});
  using watch = watchAllocations(await testGpu());
  for (let last = 0; last <= reports.length; last++) {
    assertEquals(await abortedAt(last, call), reports.slice(0, last));
    assertEquals(watch.liveBytes(), 0);
  }
  await whole(() => {});
  return reports;
}

Deno.test("a proof, and the loading of its key, stop at any stage", async () => {
  const [gpu, files] = [await testGpu(), fixture()];
  assertEquals(await reportsOf<string>((call) => kiln.fullProve(gpu, files, call)), [
    "computing the witness",
    "loading the key and proving",
    "proving",
    "checking the proof",
  ]);
  assertEquals(await reportsOf<string>((call) => kiln.Prover.load(gpu, files.zkey, call)), [
    "loading the key",
  ]);
  const [loading, told] = [new AbortController(), [] as string[]];
  using prover = await kiln.Prover.load(gpu, files.zkey, {
    signal: loading.signal,
    onStage: (stage) => told.push(stage),
  });
  loading.abort();
  const stages = ["proving", "checking the proof"];
  assertEquals(await reportsOf<string>((call) => prover.prove(files.witness, call)), stages);
  assertEquals(told.slice(0, 3), ["loading the key", ...stages]);
  await abortedAt<string>(1, (call) => prover.fullProve(files, call));
  await assertRejects(() => prover.prove(files.witness, { singal: 1 } as never), kiln.InputError);
  await prover.fullProve(files, null as never);
  const [mapped] = await Promise.all([files.witness].map(prover.prove.bind(prover) as never));
  assertEquals((mapped as kiln.ProofResult).publicSignals, files.publicSignals);
});

Deno.test("an abort while a key is read stops the upload", async () => {
  const [gpu, { zkey, witness }] = [await testGpu(), fixture()];
  const calls: ((zkey: kiln.ByteSource, options: kiln.ProverOptions) => Promise<unknown>)[] = [
    (zkey, options) => kiln.Prover.load(gpu, zkey, options),
    (zkey, options) => kiln.prove(gpu, { zkey, witness }, options),
  ];
  for (const call of calls) {
    const controller = new AbortController();
    let [uploading, reads] = [false, 0];
    const read = (offset: number, length: number) => {
      if (uploading && ++reads === 1) controller.abort(REASON);
      return Promise.resolve(zkey.slice(offset, offset + length));
    };
    const options = { signal: controller.signal, onProgress: () => uploading = true };
    using watch = watchAllocations(gpu);
    await assertRejects(() => call({ size: zkey.length, read }, options), Error, "stop");
    assertEquals([reads, watch.liveBytes()], [1, 0]);
  }
});

longTest("a proof in pages stops at any slice, and the one behind it is sound", async () => {
  const [gpu, files] = [await testGpu(), fixture()];
  let onRead = () => {};
  const key = await readProvingKey({
    size: files.zkey.length,
    read: (
      offset,
      length,
    ) => (onRead(), Promise.resolve(files.zkey.slice(offset, offset + length))),
  });
  using device = await FittedKey.load(gpu, key, { pageSize: 32 });
  const loaded = { device, host: new HostKey(key.header) };
  const witness = await readWitness(sourceOf(files.witness));
  let reads = 0;
  onRead = () => reads++;
  await proveWith(loaded, witness, {});
  const total = reads;
  assert(total > 2);
  await proveWith(loaded, witness, {});
  using watch = watchAllocations(gpu);
  for (let last = 1; last <= total; last++) {
    const controller = new AbortController();
    reads = 0;
    onRead = () => ++reads === last && controller.abort(REASON);
    const stopped = proveWith(loaded, witness, { signal: controller.signal });
    const next = proveWith(loaded, witness, { signal: new AbortController().signal });
    await assertRejects(() => stopped, Error, "stop");
    assertEquals((await next).publicSignals, files.publicSignals);
    assertEquals([reads, watch.liveBytes()], [last + total, 0]);
  }
});

Deno.test("a timer can abort work that never waits for the event loop", async () => {
  const [gpu, { zkey, witness }] = [await testGpu(), fixture()];
  const controller = new AbortController();
  const stages: string[] = [];
  function onProgress(stage: string) {
    stages.push(stage);
    setTimeout(() => controller.abort(REASON));
    // A long step, which blocks the thread as the device does.
    for (const start = performance.now(); performance.now() - start < 60;);
  }
  const options = { signal: controller.signal, onProgress };
  await assertRejects(() => kiln.prove(gpu, { zkey, witness }, options), Error, "stop");
  assertEquals(stages, ["loading the key and proving"]);
});

Deno.test("an MSM stops between its steps, and a run that waits its turn at once", async () => {
  const gpu = await testGpu();
  const options = { curve: "bn254", points: samplePoints(bn254.g1, 8, 1) } as const;
  const scalars = sampleScalars(bn254.fr, 8, 2);
  assertEquals(await reportsOf((call) => kiln.Msm.create(gpu, { ...options, ...call })), steps(2));
  using msm = await kiln.Msm.create(gpu, options);
  const sum = await msm.run(scalars);
  assertEquals(await reportsOf((call) => msm.run(scalars, call)), steps(1));
  let ended = false;
  const first = msm.run(scalars).finally(() => ended = true);
  await abortedAt(0, (call) => msm.run(scalars, call));
  assert(!ended);
  assertEquals(await Promise.all([first, msm.run(new Uint8Array(scalars.length))]), [sum, null]);
});

Deno.test("a transform stops between its steps and its pages", async () => {
  const gpu = await testGpu();
  const options = { curve: "bn254", size: 64 } as const;
  const values = sampleScalars(bn254.fr, 64, 1);
  assertEquals(await reportsOf((call) => kiln.Ntt.create(gpu, { ...options, ...call })), steps(2));
  using ntt = await kiln.Ntt.create(gpu, options);
  assertEquals(await reportsOf((call) => ntt.run(values, call)), steps(1));
  using paged = await PagedNtt.create(gpu, { curve: bn254, size: 64, page: 32 });
  assertEquals(await reportsOf((call) => paged.run(values, call)), steps(4));
  assertEquals(await paged.run(values), await ntt.run(values));
});

Deno.test("the oracle stops loading, answering, and waiting for a stalled producer", async () => {
  const gpu = await testGpu();
  const load: Call<kiln.StepCount> = (call) =>
    kiln.Oracle.load(gpu, MODEL, { passTokens: 64, ...call });
  assertEquals(await reportsOf(load), steps(3));
  using oracle = await kiln.Oracle.load(gpu, MODEL, { passTokens: 64 });
  const answer = await oracle.query(BATCH);
  await abortedAt(1, (call) => oracle.query(BATCH, call));
  const stream: Call<number> = (call) => Array.fromAsync(oracle.stream([BATCH, BATCH], call));
  assertEquals(await abortedAt(2, stream), [1, 2]);
  await abortedAt(1, stream);
  const controller = new AbortController();
  async function* stalling() {
    yield BATCH;
    await new Promise(() => {});
  }
  const results = oracle.stream(stalling(), { signal: controller.signal });
  await results.next();
  setTimeout(() => controller.abort(REASON), 5);
  await assertRejects(() => results.next(), Error, "stop");
  assertEquals(await oracle.query(BATCH), answer);
  let told = 0;
  await Array.fromAsync(kiln.playGames(oracle, { games: 1, worlds: 1, onProgress: () => told++ }));
  assert(told > 0);
});

Deno.test("a job counts its partitions", async () => {
  const scheduler = new kiln.Scheduler({ synthesis: Number, device: Number, tail: Number });
  const reports: kiln.StepCount[] = [];
  await scheduler.submit([1, 2, 3], { onProgress: (count) => reports.push(count) });
  assertEquals(reports, steps(3));
});

Deno.test("the doctor's calls stop at their first report", async () => {
  const gpu = await testGpu();
  const only = ["runtime"] as const;
  const named: string[] = [];
  const onStart = (name: string) => named.push(name);
  const checks: Call<string> = (call) =>
    Array.fromAsync(kiln.checkDevice(gpu, { ...call, only, onStart }));
  assertEquals(await abortedAt(1, checks), named);
  await abortedAt(1, (call) => Array.fromAsync(kiln.benchmarkDevice(gpu, call)));
  await abortedAt(2, (call) => kiln.reportDevice(gpu, { ...call, only }));
  await abortedAt(0, (call) => kiln.tuneDevice(gpu, call));
});

longTest("tuning, a pipeline's loading and a service's opening stop midway", async () => {
  const [gpu, files] = [await testGpu(), fixture()];
  await abortedAt(1, (call) => kiln.tuneDevice(gpu, { ...call, only: ["ntt"], bits: 8 }));
  using pipeline = new kiln.ProvingPipeline({ synthesisSlots: 1, tailSlots: 1 });
  await abortedAt(1, (call) => pipeline.load(files, call));
  const reports: kiln.StepCount[] = [];
  using key = await pipeline.load(files, { onProgress: (count) => reports.push(count) });
  assertEquals(reports, steps(3));
  const [{ publicSignals }] = await key.prove([{ witness: files.witness }]);
  assertEquals(publicSignals, files.publicSignals);
  const circuits = { c: { zkey: fixturePath("circuit.zkey") } };
  await abortedAt(1, (call) => ProvingService.open({ circuits }, call));
});
