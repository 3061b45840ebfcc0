import { assert, assertEquals, assertRejects } from "@std/assert";
import { setTimeout as sleep } from "node:timers/promises";
import { DeviceLostError, type Gpu, OutOfMemoryError, Prover } from "../../../mod.ts";
import { readWitness } from "../../../src/groth16/formats/wtns.ts";
import { readProvingKey } from "../../../src/groth16/formats/zkey.ts";
import { KeyCache } from "../../../src/groth16/prove/key_cache.ts";
import { heldBytes, planMemory } from "../../../src/groth16/prove/memory_plan.ts";
import { PROOFS_TO_EARN, worthOf } from "../../../src/groth16/prove/precomputation.ts";
import { HostKey, proveWith } from "../../../src/groth16/prove/prove.ts";
import { sourceOf } from "../../../src/io/sources.ts";
import { exhaustWhen } from "../../support/exhaustion.ts";
import { openTestGpu, watchAllocations } from "../../support/gpu.ts";
import { longTest } from "../../support/long.ts";
import { until } from "../pipeline/support.ts";
import { sliceableFiles } from "../shapes.ts";
import { fixture } from "../support.ts";

const { zkey, publicSignals, ...files } = fixture();

Deno.test("a device that an upload has lost is seen to be lost", async () => {
  using gpu = await openTestGpu();
  exhaustWhen(gpu.device, () => true);
  await assertRejects(() => Prover.load(gpu, zkey), DeviceLostError, "ran out of memory");
  assert(gpu.lost);
});

Deno.test("after that the cache has a new device and a smaller budget, until nothing helps", async () => {
  const { publicSignals, ...files } = sliceableFiles();
  const [key, witness] = await Promise.all([
    readProvingKey(sourceOf(files.zkey)),
    readWitness(sourceOf(files.witness)),
  ]);
  const opened: Gpu[] = [];
  let fullUpTo = 0;
  using cache = new KeyCache(async () => {
    const number = opened.push(await openTestGpu());
    exhaustWhen(opened[number - 1].device, () => number <= fullUpTo);
    return opened[number - 1];
  });
  const provedIn = () =>
    cache.use({ id: 1, read: () => key }, async (device) => {
      const result = await proveWith({ device, host: new HostKey(key.header) }, witness, {});
      assertEquals(result.publicSignals, publicSignals);
      return heldBytes(device.plan);
    });
  const whole = await provedIn();
  fullUpTo = 1;
  assert(await provedIn() < whole);
  assertEquals(opened.map(({ lost }) => lost), [true, false]);
  {
    using clock = new DisposableStack();
    clock.adopt(Date.now, (now) => void (Date.now = now));
    const later = Date.now() + 601_000;
    Date.now = () => later;
    assertEquals(await provedIn(), whole);
  }
  fullUpTo = Infinity;
  await assertRejects(provedIn, OutOfMemoryError, "smallest slices");
  fullUpTo = 0;
  assertEquals(await provedIn(), whole);
});

longTest(
  "a key earns its multiples: under load, in idle time, and only within the budget",
  async () => {
    const key = await readProvingKey(sourceOf(zkey));
    const witness = await readWitness(sourceOf(files.witness));
    const host = new HostKey(key.header);
    const wanted = { id: 1, read: () => key, worth: () => 1 };
    const copiesOf = (cache: KeyCache) =>
      cache.use(wanted, async (device) => {
        assertEquals((await proveWith({ device, host }, witness, {})).publicSignals, publicSignals);
        return device.plan.copies;
      });
    for (const idle of [false, true]) {
      const gpu = await openTestGpu();
      using memory = watchAllocations(gpu);
      using cache = new KeyCache(() => Promise.resolve(gpu));
      for (let i = 0; i < PROOFS_TO_EARN; i++) assertEquals(await copiesOf(cache), 1);
      const peek = () => cache.use({ id: 1, read: () => key }, ({ plan }) => plan.copies);
      if (idle) await until(async () => (await sleep(200), await peek() > 1));
      else for (let i = 0; await copiesOf(cache) === 1; i++) assert(i < 100);
      assertEquals(await copiesOf(cache), 16);
      await cache.evict(1);
      assertEquals(memory.liveBytes(), 0);
    }
    const gpu = await openTestGpu();
    using memory = watchAllocations(gpu);
    const budget = 1.5 * heldBytes(planMemory(gpu, key)) | 0;
    using tight = new KeyCache(() => Promise.resolve(gpu), budget);
    for (let i = 0; i < 2 * PROOFS_TO_EARN; i++) {
      await copiesOf(tight);
      assert(memory.liveBytes() <= budget);
    }
  },
);

Deno.test("a proof is worth more the more of its values are long, and a tiny one nothing", async () => {
  const { header } = await readProvingKey(sourceOf(zkey));
  const large = { ...header, variables: 4096, domainSize: 4096 };
  const filled = (byte: number) => ({
    curve: header.curve,
    values: new Uint8Array(32 << 12).fill(byte),
  });
  assertEquals([worthOf(large, filled(1)), worthOf(large, filled(0)), worthOf(header, filled(1))], [
    1,
    1 / 6,
    0,
  ]);
});
