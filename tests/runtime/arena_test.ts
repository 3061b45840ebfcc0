import { assertEquals, assertRejects, assertThrows } from "@std/assert";
import { Arena, ArenaOverflowError, InputError, UsageError } from "../../mod.ts";
import { kernelTest, testGpu, watchAllocations } from "../support/gpu.ts";

kernelTest(
  "regions are aligned in one buffer, and a request for nothing takes one unit",
  async () => {
    const gpu = await testGpu();
    using watch = watchAllocations(gpu);
    using arena = await Arena.create(gpu, 4096);
    const offsets = [1, 0, 256, 257, 4].map((size) => arena.allocate(size).offset);
    assertEquals(offsets, [0, 256, 512, 768, 1280]);
    assertEquals([arena.highWater, watch.counts.buffers], [1536, 1]);
    for (const size of [-1, 0.5, NaN]) assertThrows(() => arena.allocate(size), InputError);
  },
);

kernelTest("freeing never lowers the mark, and ignores foreign and freed regions", async () => {
  using arena = await Arena.create(await testGpu(), 1024);
  using other = await Arena.create(await testGpu(), 1024);
  arena.allocate(8);
  const top = arena.allocate(8);
  for (const region of [top, top, other.allocate(8)]) arena.free(region);
  assertEquals([arena.highWater, arena.liveBytes, other.liveBytes], [512, 256, 256]);
  assertEquals(arena.allocate(8).offset, 512);
});

kernelTest("overflow names both sizes and takes nothing", async () => {
  using arena = await Arena.create(await testGpu(), [300, 0]);
  arena.allocate(300);
  const error = assertThrows(() => arena.allocate(257), ArenaOverflowError);
  assertEquals([error.requested, error.remaining], [257, 256]);
  assertEquals(arena.allocate(256).offset, 512);
});

kernelTest("regions from before a reset or disposal are refused", async () => {
  using arena = await Arena.create(await testGpu(), 512);
  const old = arena.allocate(8);
  arena.reset();
  const fresh = arena.allocate(8);
  arena.free(old);
  assertEquals([fresh.offset, arena.liveBytes], [0, 256]);
  await assertRejects(() => old.slice(4).read(), UsageError, "reset");
  await assertRejects(() => old.write(Uint32Array.of(1)), UsageError, "reset");
  arena[Symbol.dispose]();
  await assertRejects(() => fresh.read(), UsageError, "disposed");
  assertThrows(() => arena.allocate(4), UsageError, "disposed");
});

kernelTest("a write stays inside its region", async () => {
  using arena = await Arena.create(await testGpu(), 512);
  const region = arena.allocate(12);
  await region.slice(4).write(Uint32Array.of(9, 7, 8).subarray(1));
  await region.write(new Uint8Array());
  await assertRejects(() => region.write(new Uint32Array(4)), UsageError, "found 16");
  assertThrows(() => region.slice(8, 8), UsageError);
  assertEquals([...new Uint32Array(await region.read())], [0, 7, 8]);
});
