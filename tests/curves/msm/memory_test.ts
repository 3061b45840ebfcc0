import { assert, assertEquals, assertRejects } from "@std/assert";
import { type Gpu, Graph, InputError, Msm, OutOfMemoryError } from "../../../mod.ts";
import { Bases } from "../../../src/curves/msm/bases.ts";
import {
  chooseLayout,
  MAX_RUN,
  MERGE_LEVELS,
  sliceCapacity,
} from "../../../src/curves/msm/layout.ts";
import { planMemory } from "../../../src/curves/msm/memory.ts";
import { decodeSum } from "../../../src/curves/msm/sum.ts";
import { msmScratchBytes, recordMsms } from "../../../src/curves/msm/record.ts";
import { FAN_IN, planReduction } from "../../../src/curves/msm/reduction.ts";
import { coordinatesOf } from "../../../src/curves/points.ts";
import { samplePoints, sampleScalars, sampleSum } from "../../../src/curves/sample.ts";
import { chooseProfile } from "../../../src/gpu/profile.ts";
import { kernelTest, testGpu, watchAllocations } from "../../support/gpu.ts";
import { BN254_G1, chunks, dice, GROUPS } from "../support.ts";

const { host, names } = BN254_G1;
const SIZE = 9001;
const points = samplePoints(host, SIZE, 1);
const scalars = sampleScalars(host.fr, SIZE, 2);
const expected = coordinatesOf(host, sampleSum(host, scalars, 1));
const MIB = 1 << 20;

kernelTest("a budget is kept by giving up multiples, then residence", async () => {
  const gpu = await testGpu();
  const shapes: string[] = [];
  for (const memoryBytes of [8 * MIB, 3.5 * MIB, 2 * MIB]) {
    const { sizes, resident, copies } = planMemory(
      { gpu, group: host, count: SIZE, memoryBytes },
      true,
    );
    shapes.push(copies > 1 ? "multiples" : resident < sizes.length ? "streamed" : "resident");
    using watch = watchAllocations(gpu);
    const given = points.slice();
    {
      using msm = await Msm.create(gpu, { ...names, points: given, memoryBytes, precompute: true });
      given.fill(0);
      assertEquals([await msm.run(scalars), await msm.run(scalars)], [expected, expected]);
      assert(watch.liveBytes() <= memoryBytes, `${watch.liveBytes()} bytes of ${memoryBytes}`);
    }
    assertEquals(watch.liveBytes(), 0);
  }
  assertEquals([shapes[0], shapes[2]], ["multiples", "streamed"]);
});

kernelTest("a bad point in a later slice has its index in the whole set", async () => {
  const options = {
    ...names,
    points: points.with(8999 * 64, points[8999 * 64] ^ 1),
    memoryBytes: 2 * MIB,
  };
  await assertRejects(
    async () => Msm.create(await testGpu(), options),
    InputError,
    "point 8999 is not",
  );
});

kernelTest("a budget that nothing fits is refused before any allocation", async () => {
  const gpu = await testGpu();
  using watch = watchAllocations(gpu);
  await assertRejects(
    () => Msm.create(gpu, { ...names, points, memoryBytes: 1000 }),
    OutOfMemoryError,
    "needs at least",
  );
  assertEquals(watch.counts.buffers, 0);
});

kernelTest("a repeated run allocates nothing", async () => {
  const gpu = await testGpu();
  using msm = await Msm.create(gpu, { ...names, points });
  await msm.run(scalars);
  using watch = watchAllocations(gpu);
  assertEquals(await msm.run(scalars), expected);
  assertEquals(watch.counts, { buffers: 0, bindGroups: 0 });
});

kernelTest("bases past one slice are sliced, and summed over many submissions", async () => {
  const gpu = await testGpu();
  const count = 2 * sliceCapacity(gpu, host) + 8;
  using bases = await Bases.create(gpu, host, count);
  // Everything is infinity but for a stretch across the first cut.
  const first = bases.slices[1].first - 4000;
  await bases.write(first, points, "plain");
  using graph = await Graph.capture(gpu, async (recorder) => {
    const all = recorder.allocate(32 * count);
    recorder.copy(recorder.allocate(scalars), all.slice(32 * first));
    return await recordMsms(recorder, [{ bases, scalars: all }]);
  });
  const { queue } = gpu.device;
  const { submit } = queue;
  let submissions = 0;
  queue.submit = (buffers) => (submissions++, submit.call(queue, buffers));
  await graph.replay().finally(() => queue.submit = submit);
  assertEquals(coordinatesOf(host, decodeSum(host, await graph.ports[0].read())), expected);
  assert(submissions * 2 ** 22 >= 16 * count, `${submissions} submissions`);
});

kernelTest(
  "the largest slices stay within the binding, and within an invocation's loop turns",
  () => {
    for (const name of ["llvmpipe", "a GPU"]) {
      for (const binding of [2 ** 27, 2 ** 30, 2 ** 31 - 4]) {
        const profile = chooseProfile({ name, software: false });
        const gpu = {
          profile,
          device: { limits: { maxStorageBufferBindingSize: binding } },
        } as Gpu;
        for (const { host } of GROUPS) {
          for (const maxCopies of [1, 2, 4, 8, 16]) {
            const points = sliceCapacity(gpu, host, maxCopies);
            const layout = chooseLayout(gpu, host, { points, maxCopies });
            const heaviestBucket = points * layout.copies;
            assert(heaviestBucket * host.pointBytes <= binding && 4 * layout.entries <= binding);
            assert(layout.mergeLevels <= MERGE_LEVELS && layout.windows <= 32);
            assert(heaviestBucket / MAX_RUN * FAN_IN / (FAN_IN - 1) < profile.loopTurns);
          }
        }
      }
    }
  },
);

kernelTest("ten times the points takes at most ten times the memory", async () => {
  const gpu = await testGpu();
  for (const { host } of GROUPS) {
    const bytes = (count: number) =>
      Bases.byteLength(gpu, host, count) + msmScratchBytes(gpu, [{ group: host, size: count }]);
    for (let count = 1000; count < 3e6; count *= 2) {
      assert(bytes(10 * count) <= 10 * bytes(count), `${count}`);
    }
  }
});

kernelTest("the reduction's folds weigh each bucket by its index, at every window size", () => {
  const random = dice(1);
  for (let bits = 8; bits <= 16; bits++) {
    const { levels, bitSums, slots } = planReduction(bits);
    const buckets = Array.from({ length: 2 ** (bits - 1) + 1 }, (_, j) => j && random.below(1000));
    const memory = [...buckets, ...Array(slots - buckets.length).fill(0)];
    for (const level of levels) {
      // A level's tasks run at once, so none may see what another writes.
      const before = [...memory];
      for (const [first, count, stride, destination] of chunks(level, 4)) {
        for (let k = 0; k < count; k++) memory[destination] += before[first + k * stride];
      }
    }
    const found = memory.slice(bitSums, bitSums + bits).reduceRight((sum, each) => 2 * sum + each);
    assertEquals(found, buckets.reduce((sum, each, j) => sum + j * each));
  }
});
