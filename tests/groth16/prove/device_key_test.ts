import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { encodeIntegers } from "../../../src/curves/bytes.ts";
import { type Gpu, InputError, OutOfMemoryError, UsageError } from "../../../src/gpu/mod.ts";
import { publicValues, readWitness } from "../../../src/groth16/formats/wtns.ts";
import { readProvingKey } from "../../../src/groth16/formats/zkey.ts";
import { prove, Prover } from "../../../src/groth16/mod.ts";
import { heldBytes, planMemory } from "../../../src/groth16/prove/memory_plan.ts";
import { DeviceKey } from "../../../src/groth16/prove/device_key.ts";
import { HostKey } from "../../../src/groth16/prove/prove.ts";
import { sourceOf } from "../../../src/io/sources.ts";
import { kernelTest, longKernelTest, testGpu, watchAllocations } from "../../support/gpu.ts";
import { unpackSections } from "../setup/files.ts";
import { randomCircuit } from "../shapes.ts";

const circuit = randomCircuit("bn254", 1500, 30);
// More public signals than a slice has points, so that some slices of C are empty.
const files = circuit.files(300);
const key = await readProvingKey(sourceOf(files.zkey));
const witness = await readWitness(sourceOf(files.witness));
const host = new HostKey(key.header);

/** Throws unless the proof verifies. */
async function proveWith(device: DeviceKey, job: Parameters<DeviceKey["submit"]>[0] = { witness }) {
  const sums = await device.submit(job).wait();
  const result = host.finish({ sums, publicValues: publicValues(key.header, witness) });
  assertEquals(result.publicSignals, files.publicSignals);
}

/** Tracks the most memory held at once, and refuses any past `capacity` as a full device would. */
function meter(gpu: Gpu, capacity = Infinity) {
  const watch = watchAllocations(gpu);
  const { createBuffer, createTexture } = gpu.device;
  const meter = { peak: 0, [Symbol.dispose]: watch[Symbol.dispose] };
  const admit = <T extends GPUBuffer | GPUTexture>(made: T) => {
    if (watch.liveBytes() > capacity) {
      made.destroy();
      throw new OutOfMemoryError("the device is full");
    }
    meter.peak = Math.max(meter.peak, watch.liveBytes());
    return made;
  };
  gpu.device.createBuffer = (descriptor) => admit(createBuffer(descriptor));
  gpu.device.createTexture = (descriptor) => admit(createTexture(descriptor));
  return meter;
}

function smallestBudget(gpu: Gpu) {
  for (let memoryBytes = 1 << 18;; memoryBytes += 1 << 14) {
    try {
      return planMemory(gpu, key, { memoryBytes }), memoryBytes;
    } catch (error) {
      assert(error instanceof OutOfMemoryError);
    }
  }
}

longKernelTest("a key stays within its planned memory, whole or in slices", async () => {
  const gpu = await testGpu();
  const wholes = [true, false].map((keep) => heldBytes(planMemory(gpu, key, { keep })));
  const enough = Math.min(...wholes);
  const least = smallestBudget(gpu);
  const { terms, sets } = planMemory(gpu, key, { memoryBytes: least });
  assert(terms.slice < terms.count && sets.some(({ slice, count }) => slice < count));
  for (const memoryBytes of [...wholes, enough - 1, least]) {
    using memory = meter(gpu);
    using device = await DeviceKey.load(gpu, { key, plan: planMemory(gpu, key, { memoryBytes }) });
    assertEquals(device.plan.sliced, memoryBytes < enough);
    await Promise.all([proveWith(device), proveWith(device)]);
    assert(memory.peak <= memoryBytes, `${memory.peak} bytes in a budget of ${memoryBytes}`);
  }
});

kernelTest("with no budget given, a device that is too small gets slices", async () => {
  const gpu = await testGpu();
  const stages = new Set<string>();
  let needed: number;
  {
    await prove(gpu, files);
    using memory = meter(gpu);
    await prove(gpu, files);
    needed = memory.peak;
    // Each step's memory is reused by the next.
    assert(needed < planMemory(gpu, key).residentBytes / 2);
  }
  {
    using _ = meter(gpu, needed - 1);
    await prove(gpu, files, { onStage: (stage) => stages.add(stage) });
  }
  assertEquals([...stages], [
    "loading the key and proving",
    "proving in slices",
    "checking the proof",
  ]);
  using _ = meter(gpu, 1000);
  await assertRejects(() => prove(gpu, files), OutOfMemoryError, "the device is full");
});

longKernelTest("a loaded key starts again with less when the device fills up later", async () => {
  const gpu = await testGpu();
  const stages: string[] = [];
  using prover = await Prover.load(gpu, files.zkey, { onStage: (stage) => stages.push(stage) });
  const { createBuffer } = gpu.device;
  gpu.device.createBuffer = () => {
    gpu.device.createBuffer = createBuffer;
    throw new OutOfMemoryError("the device is full");
  };
  const results = await Promise.all([0, 1, 2].map(() => prover.prove(files.witness)));
  for (const { publicSignals } of results) assertEquals(publicSignals, files.publicSignals);
  assert(stages.includes("proving in slices"));
});

kernelTest(
  "a key in pages is proved within its plan, whatever the order of its terms",
  async () => {
    const gpu = await testGpu();
    const small = randomCircuit("bn254", 100, 6).files(20);
    const terms = unpackSections(small.zkey).get(4)!.subarray(4);
    const [first, last] = [terms.slice(0, 44), terms.slice(-44)];
    terms.set(last);
    terms.set(first, terms.length - 44);
    const before = small.zkey.slice();
    const key = await readProvingKey(sourceOf(small.zkey));
    const witness = await readWitness(sourceOf(small.witness));
    // With the larger page the domain is a single row.
    for (const pageSize of [32, 256]) {
      const plan = planMemory(gpu, key, { pageSize });
      using memory = meter(gpu);
      using device = await DeviceKey.load(gpu, { key, plan });
      memory.peak = 0;
      const sums = await device.submit({ witness }).wait();
      const unfinished = { sums, publicValues: publicValues(key.header, witness) };
      assertEquals(new HostKey(key.header).finish(unfinished).publicSignals, small.publicSignals);
      assert(memory.peak <= heldBytes(plan), `${memory.peak} bytes, not ${heldBytes(plan)}`);
    }
    assertEquals(small.zkey, before);
  },
);

kernelTest("pages are for vectors that outgrow a binding or the budget", async () => {
  const gpu = await testGpu();
  const pageFor = (size: number, mebibytes: number) => {
    const header = { ...key.header, variables: size, domainSize: size };
    return planMemory(gpu, { ...key, header }, { memoryBytes: mebibytes * 2 ** 20 }).page;
  };
  assertEquals([pageFor(2 ** 22, 2048), pageFor(2 ** 22, 512)], [undefined, 2 ** 20]);
  assertEquals([pageFor(2 ** 23, 65_536), pageFor(2 ** 26, 32)], [2 ** 20, 2 ** 16]);
  assertThrows(() => pageFor(2 ** 26, 16), OutOfMemoryError, "needs 19 MiB");
});

kernelTest("a bad point has the same index in slices", async () => {
  const gpu = await testGpu();
  const zkey = files.zkey.slice();
  unpackSections(zkey).get(8)![1000 * 64] ^= 1;
  const attempt = () => prove(gpu, { ...files, zkey }, { memoryBytes: smallestBudget(gpu) });
  await assertRejects(attempt, InputError, "section 8 (C points): point 1000 is not on the curve");
});

longKernelTest("the sparse products may come from the host", async () => {
  const gpu = await testGpu();
  const [a, b] = [0, 1].map((matrix) => {
    const rows = circuit.constraints.map((row) => circuit.evaluate(row[matrix]));
    if (matrix === 0) rows.push(...circuit.values.slice(0, key.header.publicCount + 1));
    return encodeIntegers(
      Array.from({ length: key.header.domainSize }, (_, i) => rows[i] ?? 0n),
      32,
    );
  });
  for (const options of [{}, { memoryBytes: smallestBudget(gpu) }, { pageSize: 1024 }]) {
    using device = await DeviceKey.load(gpu, {
      key,
      plan: planMemory(gpu, key, { products: "host", ...options }),
    });
    await proveWith(device, { witness, products: { a, b } });
    assertThrows(() => device.submit({ witness }), UsageError, "two products");
  }
});

kernelTest("a key is read in parts, however large it is", async () => {
  const reads: number[] = [];
  const { zkey, witness } = (() => {
    const builder = randomCircuit("bn254", 4);
    // One row that runs through several blocks of terms.
    const row = builder.combination(1000);
    return builder.product(Array(600).fill(row).flat(), row).files(1);
  })();
  const source = sourceOf(zkey);
  const read = (
    offset: number,
    length: number,
  ) => (reads.push(length), source.read(offset, length));
  await prove(await testGpu(), { zkey: { size: source.size, read }, witness });
  assert(Math.max(...reads) < zkey.length / 2);
});

kernelTest("a loaded key keeps as many multiples as its budget allows", async () => {
  const gpu = await testGpu();
  const needs = (precompute: boolean) => {
    const { residentBytes, jobBytes } = planMemory(gpu, key, { precompute });
    return residentBytes + 2 * jobBytes;
  };
  const copiesIn = (memoryBytes: number) =>
    planMemory(gpu, key, { memoryBytes, precompute: true }).copies;
  assertEquals([needs(true), needs(true) - 1].map(copiesIn), [16, 8]);
  assertEquals(copiesIn(smallestBudget(gpu)), 1);
  const options = { memoryBytes: needs(true), precompute: true };
  using memory = meter(gpu);
  using prover = await Prover.load(gpu, files.zkey, options);
  assertEquals((await prover.prove(files.witness)).publicSignals, files.publicSignals);
  assert(memory.peak > needs(false) && memory.peak <= options.memoryBytes, `${memory.peak} bytes`);
});

kernelTest("the order of a key's terms does not matter", async () => {
  const zkey = files.zkey.slice();
  const terms = unpackSections(zkey).get(4)!.subarray(4);
  const [first, last] = [terms.slice(0, 44), terms.slice(-44)];
  terms.set(last);
  terms.set(first, terms.length - 44);
  assertEquals(
    (await prove(await testGpu(), { ...files, zkey })).publicSignals,
    files.publicSignals,
  );
});
