import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import {
  DeviceLostError,
  InputError,
  OutOfMemoryError,
  UsageError,
} from "../../../src/gpu/errors.ts";
import { Trace } from "../../../src/gpu/trace.ts";
import { readProvingKey } from "../../../src/groth16/formats/zkey.ts";
import { ProofError, ProvingPipeline, verify } from "../../../src/groth16/mod.ts";
import { heldBytes, nearestPlan } from "../../../src/groth16/prove/memory_plan.ts";
import { sourceOf } from "../../../src/io/sources.ts";
import { testGpu } from "../../support/gpu.ts";
import { randomCircuit, sliceableFiles } from "../shapes.ts";
import { fixture } from "../support.ts";
import { falseWitness, faultInjector, inputFor, signalsFor } from "./support.ts";
import { longTest } from "../../support/long.ts";

const { zkey, wasm, witness, key: verificationKey, publicSignals } = fixture();

for (const [spmv, g2] of [["device", "device"], ["host", "device"], ["device", "host"]] as const) {
  Deno.test(`proofs verify with spmv on the ${spmv} and G2 on the ${g2}`, async () => {
    using pipeline = new ProvingPipeline({ spmv, g2, check: false, synthesisSlots: 2 });
    using key = await pipeline.load({ zkey, wasm });
    const trace = new Trace();
    const requests = [{ witness }, { input: inputFor(2) }, { input: JSON.stringify(inputFor(3)) }];
    const results = await key.prove(requests, { trace });
    const expected = [publicSignals, signalsFor(2), signalsFor(3)];
    for (const [i, { proof, publicSignals }] of results.entries()) {
      assertEquals(publicSignals, expected[i]);
      assert(await verify(verificationKey, publicSignals, proof));
    }
    assertEquals(witness, fixture().witness, "the caller's bytes are neither moved nor wiped");
    const releases = trace.spans.filter(({ track }) => track === "reaper");
    assertEquals(releases.length, spmv === "host" ? 9 : 3);
  });
}

Deno.test("a bad witness fails only its own job, and is named", async () => {
  using pipeline = new ProvingPipeline();
  using key = await pipeline.load({ zkey, wasm });
  const good = key.prove([{ witness }]);
  const cases = [
    [{ witness: falseWitness() }, ProofError, "w: the proof failed its self-check"],
    [{ witness: witness.subarray(0, 100) }, InputError, "w: the file is cut short"],
    [{ witness: fixture("bls12-381").witness }, InputError, "w: the witness is for the curve"],
    [{ input: inputFor(2, 9) }, InputError, "w: an assertion failed"],
    [{ input: "{" }, InputError, "w: "],
    [{ input: { x: () => 1 } as never }, InputError, "w: "],
    [{ witness: "a.wtns" as never }, InputError, "Uint8Array"],
  ] as const;
  await Promise.all(
    cases.map(([request, type, text]) =>
      assertRejects(() => key.prove([{ witness }, { name: "w", ...request }]), type, text)
    ),
  );
  for (const [result] of [await good, await key.prove([{ witness }])]) {
    assertEquals(result.publicSignals, publicSignals);
  }
});

Deno.test("a job survives a lost device and the death of a Worker in any stage", async () => {
  using faults = faultInjector();
  using pipeline = new ProvingPipeline({ workerUrl: faults.workerUrl });
  faults.arm("load.lose");
  faults.arm("prepareTail.die");
  using key = await pipeline.load({ zkey, wasm });
  for (const fault of ["compute.lose", "compute.die", "synthesise.die", "finish.die"]) {
    faults.arm(fault);
    const trace = new Trace();
    const results = await Promise.all(
      [2, 3].map((x) => key.prove([{ input: inputFor(x) }], { trace })),
    );
    assertEquals(results.map(([{ publicSignals }]) => publicSignals), [2, 3].map(signalsFor));
    assertEquals(faults.armed(), []);
    assertEquals(trace.spans.filter(({ name }) => name === "synthesis").length, 3, fault);
  }
});

longTest("with no retries a loss fails one job, and the next gets a new device", async () => {
  using faults = faultInjector();
  using pipeline = new ProvingPipeline({ workerUrl: faults.workerUrl, retries: 0 });
  using key = await pipeline.load({ zkey });
  faults.arm("compute.lose");
  await assertRejects(() => key.prove([{ witness }]), DeviceLostError);
  assertEquals((await key.prove([{ witness }]))[0].publicSignals, publicSignals);
  await assertRejects(() => key.prove([{ input: inputFor(1) }]), InputError, ".wasm");
});

Deno.test("keys that do not fit together take turns, and one that is too large is sliced", async () => {
  const large = sliceableFiles();
  const gpu = await testGpu();
  const least = nearestPlan(gpu, await readProvingKey(sourceOf(large.zkey)), { memoryBytes: 0 });
  assert(least.sliced);
  using pipeline = new ProvingPipeline({ memoryBytes: heldBytes(least) });
  let reads = 0;
  const source = sourceOf(zkey);
  const read = (offset: number, length: number) => (reads++, source.read(offset, length));
  using small = await pipeline.load({ zkey: { size: source.size, read } });
  const readsOfAProof = async () => {
    reads = 0;
    assertEquals((await small.prove([{ witness }]))[0].publicSignals, publicSignals);
    return reads;
  };
  assertEquals(await readsOfAProof(), 0);
  using sliced = await pipeline.load(large);
  assertEquals((await sliced.prove([large]))[0].publicSignals, large.publicSignals);
  assert(await readsOfAProof() > 0, "the small key made room");
  assertEquals(await readsOfAProof(), 0);
});

longTest(
  "on a device that is smaller than the budget, keys make room and then shrink",
  async () => {
    const large = randomCircuit("bn254", 1500, 30).files(1);
    using faults = faultInjector();
    using pipeline = new ProvingPipeline({ workerUrl: faults.workerUrl, retries: 0 });
    faults.arm("load.shrink");
    using small = await pipeline.load({ zkey });
    let reads = 0;
    const source = sourceOf(large.zkey);
    const read = (offset: number, length: number) => (reads++, source.read(offset, length));
    using shrunk = await pipeline.load({ zkey: { size: source.size, read } });
    for (let round = 0; round < 2; round++) {
      reads = 0;
      assertEquals((await shrunk.prove([large]))[0].publicSignals, large.publicSignals);
      assert(reads > 0, "the key goes in slices");
      assertEquals((await small.prove([{ witness }]))[0].publicSignals, publicSignals);
    }
  },
);

longTest("the reaper's Worker frees the buffers, and its death costs no proof", async () => {
  using faults = faultInjector();
  for (const reaper of [false, true]) {
    using pipeline = new ProvingPipeline({ workerUrl: faults.workerUrl, retries: 0, reaper });
    using key = await pipeline.load({ zkey });
    faults.arm("release.die");
    assertEquals((await key.prove([{ witness }]))[0].publicSignals, publicSignals);
    assertEquals(faults.armed(), reaper ? [] : ["release.die"]);
    if (!reaper) faults.disarm("release.die");
  }
});

Deno.test("bad keys and options are refused, and disposal waits for a key's jobs only", async () => {
  assertThrows(() => new ProvingPipeline({ g2: "cpu" as "host" }), InputError, "g2 must be");
  using tiny = new ProvingPipeline({ memoryBytes: 1000 });
  await assertRejects(() => tiny.load({ zkey }), OutOfMemoryError, "budget");
  using pipeline = new ProvingPipeline();
  await assertRejects(() => pipeline.load({ zkey: witness }), InputError, "found a witness");
  await assertRejects(() => pipeline.load({ zkey, wasm: zkey }), InputError, "found a proving key");

  const [first, second] = [await pipeline.load({ zkey }), await pipeline.load({ zkey })];
  const job = first.prove([{ witness }]);
  first[Symbol.dispose]();
  await assertRejects(() => first.prove([{ witness }]), UsageError, "disposed of");
  assertEquals((await job)[0].publicSignals, publicSignals);
  const cut = second.prove([{ witness }]);
  pipeline[Symbol.dispose]();
  await assertRejects(() => cut, UsageError, "disposed of");
});
