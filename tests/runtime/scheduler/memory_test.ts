import { assert, assertEquals, assertRejects } from "@std/assert";
import { DeviceLostError, InputError, OutOfMemoryError } from "../../../src/gpu/errors.ts";
import { Arena } from "../../../src/runtime/arena.ts";
import { Scheduler } from "../../../src/runtime/mod.ts";
import { testGpu, watchAllocations } from "../../support/gpu.ts";
import { heldStage, range, same, settled } from "./support.ts";

const UNIT = 4096;

Deno.test("one job's staged buffers cannot starve another's kernels", async () => {
  const gpu = await testGpu();
  using allocations = watchAllocations(gpu);
  // A job stages 4 units and then needs 5 for its kernels. On a device of 10, the first job's
  // kernels are starved if a second job may stage meanwhile.
  const allocate = async (units: number) => {
    if (allocations.liveBytes() + units * UNIT > 10 * UNIT) throw new OutOfMemoryError("starved");
    return await Arena.create(gpu, units * UNIT);
  };
  const run = async (claimedUnits: number) => {
    const scheduler = new Scheduler({
      synthesis: same<number>,
      claim: () => ({ bytes: claimedUnits * UNIT }),
      async device(i, { retire }) {
        for (const units of [4, 5]) {
          const arena = await allocate(units);
          retire(() => settled().then(() => arena[Symbol.dispose]()));
        }
        return i;
      },
      tail: same,
    }, { concurrency: 20, synthesisSlots: 4, memoryBytes: 10 * UNIT });
    return await Promise.all(range(20).map((i) => scheduler.submit([i]).catch(String)));
  };
  assertEquals((await run(4 + 5)).flat(), range(20));
  // Reserving only what is staged is the known mistake, and the test does notice it.
  assert((await run(4)).includes("OutOfMemoryError: starved"));
  assertEquals(allocations.liveBytes(), 0);
});

Deno.test("a claim over the whole budget fails at once and holds nobody up", async () => {
  const stages = { synthesis: same<number>, claim: (bytes: number) => ({ bytes }) };
  const scheduler = new Scheduler({ ...stages, device: same, tail: same }, { memoryBytes: 10 });
  const [large, small] = [scheduler.submit([11]), scheduler.submit([10])];
  await assertRejects(() => large, OutOfMemoryError, "needs 11 bytes");
  assertEquals(await small, [10]);
});

Deno.test("residents are counted once, and the least recently used one makes room", async () => {
  const evicted: string[] = [];
  const residents = Object.fromEntries(
    [..."abc"].map((name) => [name, { bytes: 4, evict: () => void evicted.push(name) }]),
  );
  let lose = false;
  const scheduler = new Scheduler({
    synthesis: same<string>,
    claim: (name) => ({ bytes: 2, resident: residents[name] }),
    device: () => lose ? (lose = false, Promise.reject(new DeviceLostError("lost"))) : undefined,
    tail: same,
  }, { memoryBytes: 10 });
  await scheduler.submit([..."abaca"]);
  assertEquals(evicted, ["b"]);
  await scheduler.evict(residents.c);
  await scheduler.evict(residents.c);
  await scheduler.submit(["b"]);
  assertEquals(evicted, ["b", "c"]);
  lose = true;
  await scheduler.submit([..."bc"]);
  assertEquals(evicted, ["b", "c"], "what went with the device is not evicted again");
});

function retiring(options: object) {
  const release = heldStage<number>();
  const computed: number[] = [];
  const scheduler = new Scheduler({
    synthesis: same<number>,
    device: (i, { retire }) => (retire(async () => void await release.run(i)), computed.push(i)),
    tail: same,
  }, { concurrency: 20, ...options });
  return { release, computed, jobs: range(10).map((i) => scheduler.submit([i])) };
}

Deno.test("the reaper releases one at a time, off the device, with a bounded backlog", async () => {
  const { release, computed, jobs } = retiring({ reaperBacklog: 3 });
  await settled();
  assertEquals([release.running(), computed], [[0], [0, 1, 2, 3]]);
  await release.finish(0);
  assertEquals([release.running(), computed], [[1], [0, 1, 2, 3, 4]]);
  release.open();
  await Promise.all(jobs);
});

Deno.test("with the reaper off a release holds the device", async () => {
  const { release, computed, jobs } = retiring({ reaper: false });
  await settled();
  assertEquals([release.running(), computed], [[0], [0]]);
  release.open();
  await Promise.all(jobs);
});

Deno.test("a release that throws fails its own job, and its claim comes back", async () => {
  const scheduler = new Scheduler({
    synthesis: same<number>,
    claim: () => ({ bytes: 1 }),
    device: (i, { retire }) =>
      retire(() => i ? undefined : Promise.reject(new InputError("stuck"))),
    tail: () => "done",
  }, { memoryBytes: 1 });
  const [bad, good] = [scheduler.submit([0]), scheduler.submit([1])];
  await assertRejects(() => bad, InputError, "stuck");
  assertEquals(await good, ["done"]);
});
