import { assert, assertEquals, assertRejects } from "@std/assert";
import { DeviceLostError, type Gpu, OutOfMemoryError, Prover } from "../../../mod.ts";
import { readWitness } from "../../../src/groth16/formats/wtns.ts";
import { readProvingKey } from "../../../src/groth16/formats/zkey.ts";
import { KeyCache } from "../../../src/groth16/prove/key_cache.ts";
import { heldBytes } from "../../../src/groth16/prove/memory_plan.ts";
import { HostKey, proveWith } from "../../../src/groth16/prove/prove.ts";
import { sourceOf } from "../../../src/io/sources.ts";
import { exhaustWhen } from "../../support/exhaustion.ts";
import { openTestGpu } from "../../support/gpu.ts";
import { fixture } from "../support.ts";

const { zkey, publicSignals, ...files } = fixture();

Deno.test("a device that an upload has lost is seen to be lost", async () => {
  using gpu = await openTestGpu();
  exhaustWhen(gpu.device, () => true);
  await assertRejects(() => Prover.load(gpu, zkey), DeviceLostError, "ran out of memory");
  assert(gpu.lost);
});

Deno.test("after that the cache has a new device and a smaller budget, until nothing helps", async () => {
  const [key, witness] = await Promise.all([
    readProvingKey(sourceOf(zkey)),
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
