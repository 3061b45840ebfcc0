import { assert, assertEquals, assertRejects } from "@std/assert";
import { InputError, verify } from "../../mod.ts";
import { inMemory } from "../../npm/snarkjs/contents.ts";
import { KeyStore } from "../../npm/snarkjs/key_store.ts";
import type { Gpu } from "../../src/gpu/gpu.ts";
import { readWitness } from "../../src/groth16/formats/wtns.ts";
import { readProvingKey } from "../../src/groth16/formats/zkey.ts";
import { heldBytes, nearestPlan, planMemory } from "../../src/groth16/prove/memory_plan.ts";
import { sourceOf } from "../../src/io/sources.ts";
import { sliceableFiles } from "../groth16/shapes.ts";
import { fixture } from "../groth16/support.ts";
import { openTestGpu, testGpu, watchAllocations } from "../support/gpu.ts";

const { zkey, key, ...files } = fixture();
const witness = await readWitness(sourceOf(files.witness));
const KEY_BYTES = heldBytes(planMemory(await testGpu(), await readProvingKey(sourceOf(zkey))));

/** The same key in a file that differs: its last byte belongs to the list of contributions. */
const variant = (last: number) => zkey.with(-1, last);

/** Proves, and tells whether the key had to be loaded. */
async function loads(store: KeyStore, bytes: Uint8Array) {
  const stages: string[] = [];
  const onStage = (stage: string) => stages.push(stage);
  const { proof, publicSignals } = await store.prove({ zkey: inMemory(bytes), witness, onStage });
  assert(await verify(key, publicSignals, proof));
  return stages.includes("loading the key");
}

Deno.test("keys stay on the device by their contents, and the one used longest ago makes room", async () => {
  using memory = watchAllocations(await testGpu());
  const store = new KeyStore(testGpu, 2 * KEY_BYTES);
  const loaded = [];
  for (const last of [1, 1, 2, 1, 3, 1, 2]) {
    loaded.push(await loads(store, variant(last)));
    assert(memory.liveBytes() <= 2 * KEY_BYTES);
  }
  assertEquals(loaded, [true, false, true, false, true, false, true]);
});

Deno.test("a key that is proved in slices reads each call's own file", async () => {
  const large = sliceableFiles();
  const witness = await readWitness(sourceOf(large.witness));
  const [gpu, key] = [await testGpu(), await readProvingKey(sourceOf(large.zkey))];
  const least = nearestPlan(gpu, key, { memoryBytes: 0 });
  assert(least.sliced);
  const store = new KeyStore(testGpu, heldBytes(least));
  for (const expected of [true, false]) {
    const [bytes, stages] = [large.zkey.slice(), [] as string[]];
    const onStage = (stage: string) => stages.push(stage);
    const { publicSignals } = await store.prove({ zkey: inMemory(bytes), witness, onStage });
    assertEquals(publicSignals, large.publicSignals);
    assertEquals(stages.includes("loading the key"), expected);
    bytes.fill(0);
  }
});

Deno.test("a key that changes while it loads is refused, and not kept", async () => {
  const store = new KeyStore(testGpu, 2 * KEY_BYTES);
  const bytes = variant(1);
  const order = { zkey: inMemory(bytes), witness, onStage: () => bytes[bytes.length - 1]++ };
  await assertRejects(() => store.prove(order), InputError, "changed while");
  assert(await loads(store, variant(1)));
});

Deno.test("a lost device is replaced", async () => {
  const opened: Gpu[] = [];
  const store = new KeyStore(async () => opened[opened.push(await openTestGpu()) - 1], KEY_BYTES);
  await loads(store, zkey);
  opened[0].device.destroy();
  assertEquals([await loads(store, zkey), opened.length], [true, 2]);
  opened[1][Symbol.dispose]();
});
