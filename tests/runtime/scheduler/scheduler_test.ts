import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { DeviceLostError, InputError } from "../../../src/gpu/errors.ts";
import { Trace } from "../../../src/gpu/trace.ts";
import { Scheduler, type StageContext, WorkerDiedError } from "../../../src/runtime/mod.ts";
import { seededRandom } from "../../../src/runtime/random.ts";
import { heldStage, range, same, settled } from "./support.ts";

function heldScheduler(options = {}) {
  const [synthesis, device, tail] = range(3).map(() => heldStage<number>());
  const stages = { synthesis: synthesis.run, device: device.run, tail: tail.run };
  return { synthesis, device, tail, scheduler: new Scheduler(stages, options) };
}

Deno.test("the three stages overlap, and the lock is free before the tail", async () => {
  const { scheduler, synthesis, device, tail } = heldScheduler();
  const jobs = range(3).map((i) => scheduler.submit([i]));
  await settled();
  await synthesis.finish(0);
  await synthesis.finish(1);
  assertEquals(device.running(), [0]);
  await device.finish(0);
  assertEquals([synthesis.running(), device.running(), tail.running()], [[2], [1], [0]]);
  for (const stage of [synthesis, device, tail]) stage.open();
  assertEquals(await Promise.all(jobs), [[0], [1], [2]]);
});

Deno.test("a stalled tail stops the stages before it once the queues are full", async () => {
  const tail = heldStage<number>();
  const counts = { synthesis: 0, device: 0 };
  const scheduler = new Scheduler({
    synthesis: (i: number) => (counts.synthesis++, i),
    device: (i) => (counts.device++, i),
    tail: tail.run,
  }, { concurrency: 1000, synthesisSlots: 2, tailSlots: 3, queueDepth: 4 });
  const jobs = range(500).map((i) => scheduler.submit([i]));
  await settled();
  assertEquals(tail.running().length, 3);
  assertEquals(counts, { device: 3 + 4 + 1, synthesis: 3 + 4 + 1 + 4 + 2 });
  tail.open();
  assertEquals((await Promise.all(jobs)).flat(), range(500));
});

Deno.test("concurrency 1 runs one job at a time, and ready() waits for room", async () => {
  const { scheduler, synthesis, device, tail } = heldScheduler({ concurrency: 1 });
  device.open();
  const first = scheduler.submit([0]);
  const second = scheduler.ready().then(() => scheduler.submit([1]));
  await settled();
  await synthesis.finish(0);
  assertEquals([synthesis.running(), tail.running()], [[], [0]]);
  await tail.finish(0);
  assertEquals([await first, synthesis.running()], [[0], [1]]);
  for (const stage of [synthesis, tail]) stage.open();
  assertEquals(await second, [1]);
});

Deno.test("partitions flow separately and finish together, in order", async () => {
  const { scheduler, synthesis, device, tail } = heldScheduler({ synthesisSlots: 2 });
  device.open();
  let finished = false;
  const job = scheduler.submit([7, 8]).finally(() => finished = true);
  await settled();
  await synthesis.finish(8);
  await tail.finish(8);
  assertEquals([synthesis.running(), finished], [[7], false]);
  await synthesis.finish(7);
  await tail.finish(7);
  assertEquals(await job, [7, 8]);
  assertEquals(await scheduler.submit([]), []);
});

Deno.test("a failure in any stage fails its own job and cancels the partitions behind", async () => {
  for (const broken of ["synthesis", "claim", "device", "tail"]) {
    const started: number[] = [];
    const pass = (stage: string, i: number) => {
      if (stage === broken && i === 100) throw new InputError(stage);
      return i;
    };
    const scheduler = new Scheduler({
      synthesis: (i: number) => (started.push(i), pass("synthesis", i)),
      claim: (i) => ({ bytes: pass("claim", i) }),
      device: (i) => settled(1).then(() => pass("device", i)),
      tail: (i) => pass("tail", i),
    });
    const [bad, good] = [range(50).map((i) => 100 + i), [1, 2]].map((job) => scheduler.submit(job));
    await assertRejects(() => bad, InputError, broken);
    assertEquals(await good, [1, 2]);
    assert(started.length < 12, `${started.length} partitions were started`);
  }
});

Deno.test("an abort cancels what waits and lets what is on the device finish", async () => {
  const { scheduler, synthesis, device, tail } = heldScheduler({ concurrency: 2 });
  for (const stage of [synthesis, tail]) stage.open();
  const controller = new AbortController();
  const [first, ...others] = range(4).map((i) => scheduler.submit([i], controller));
  await settled();
  controller.abort(new InputError("enough"));
  await Promise.all(others.map((job) => assertRejects(() => job, InputError, "enough")));
  device.open();
  assertEquals([await first, await scheduler.submit([9])], [[0], [9]]);
});

Deno.test("a lost device is reopened and a dead Worker's partition restarted, to a limit", async () => {
  const events: string[] = [];
  const faults = [new DeviceLostError("lost"), new WorkerDiedError("died")];
  const scheduler = new Scheduler({
    synthesis: (i: number) => (events.push("synthesis"), i),
    device: (i) => faults.length > 0 ? Promise.reject(faults.shift()) : Promise.resolve(i),
    tail: same,
    recover: () => void events.push("recover"),
  }, { retries: 2 });
  assertEquals(await scheduler.submit([5]), [5]);
  assertEquals(events, ["synthesis", "recover", "synthesis", "synthesis"]);
  faults.push(...["1", "2", "3"].map((text) => new DeviceLostError(text)));
  await assertRejects(() => scheduler.submit([6]), DeviceLostError, "3");
  assertEquals(await scheduler.submit([7]), [7]);
});

Deno.test("under random loads every job ends rightly and no track is used twice at once", async () => {
  await Promise.all(
    range(40).map(async (seed) => {
      const random = seededRandom(seed + 1);
      const options = {
        concurrency: 1 + random() % 8,
        synthesisSlots: 1 + random() % 3,
        tailSlots: 1 + random() % 3,
        queueDepth: random() % 3,
        reaper: random() % 2 === 0,
        reaperBacklog: 1 + random() % 2,
        memoryBytes: 20,
      };
      let unreleased = 0;
      const stage = (fault: number) => async (i: number, { retire }: StageContext) => {
        unreleased++;
        retire(() => void unreleased--);
        await settled(random() % 3);
        if (i === fault) throw new InputError("bad");
        return i;
      };
      const claim = (bytes: number) => ({ bytes });
      const stages = { synthesis: stage(0), claim, device: stage(1), tail: stage(2) };
      const [scheduler, trace] = [new Scheduler(stages, options), new Trace()];
      const jobs = range(12).map(() => range(1 + random() % 3).map(() => random() % 20));
      const outcomes = jobs.map((job) => scheduler.submit(job, { trace }).catch(String));
      const expected = jobs.map((job) => job.some((i) => i < 3) ? "InputError: bad" : job);
      assertEquals([await Promise.all(outcomes), unreleased], [expected, 0]);
      const tracks = Map.groupBy(trace.spans, ({ track }) => track);
      assert(!tracks.has(`tail ${options.tailSlots + 1}`));
      assert(!tracks.has(`synthesis ${options.synthesisSlots + 1}`));
      for (const spans of tracks.values()) {
        assert(spans.every(({ start }, i) => i === 0 || start >= spans[i - 1].end), `seed ${seed}`);
      }
    }),
  );
});

Deno.test("options out of range are refused by name", () => {
  const stages = { synthesis: same, device: same, tail: same };
  const bad = { concurrency: 0, tailSlots: 1.5, queueDepth: -1, memoryBytes: NaN, retries: 1e9 };
  for (const [name, value] of Object.entries(bad)) {
    assertThrows(() => new Scheduler(stages, { [name]: value }), InputError, name);
  }
});
