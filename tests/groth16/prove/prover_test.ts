import { assert, assertEquals, assertNotEquals, assertRejects } from "@std/assert";
import { DeviceLostError, InputError, OutOfMemoryError, UsageError } from "../../../src/gpu/mod.ts";
import { fullProve, ProofError, prove, Prover, verify } from "../../../src/groth16/mod.ts";
import {
  kernelTest,
  longKernelTest,
  openTestGpu,
  testGpu,
  watchAllocations,
} from "../../support/gpu.ts";
import { watchTraffic } from "../../support/traffic.ts";
import { CURVE_NAMES, fixture } from "../fixture.ts";
import { unpackSections } from "../setup/files.ts";
import { SHAPES } from "../shapes.ts";

for (const curve of CURVE_NAMES) {
  (curve === "bn254" ? kernelTest : longKernelTest)(
    `${curve}: fullProve gives snarkjs's public signals and a valid proof`,
    async () => {
      const { zkey, wasm, input, key, publicSignals } = fixture(curve);
      const result = await fullProve(await testGpu(), { input: JSON.stringify(input), wasm, zkey });
      assertEquals(result.publicSignals, publicSignals);
      assertEquals(Object.keys(result.proof), Object.keys(fixture(curve).proof));
      assertEquals(result.proof.curve, key.curve);
      assert(await verify(key, publicSignals, result.proof));
    },
  );
}

kernelTest("the self-check passes for keys with no public or no private signals", async () => {
  for (const shape of ["no public signals", "no private signals", "an empty matrix B"] as const) {
    const files = SHAPES[shape]("bn254");
    assertEquals((await prove(await testGpu(), files)).publicSignals, files.publicSignals);
  }
});

kernelTest(
  "a loaded key proves overlapping calls, later ones with one readback and no allocation",
  async () => {
    const gpu = await testGpu();
    const { zkey, wasm, key } = fixture();
    using watch = watchAllocations(gpu);
    {
      using prover = await Prover.load(gpu, zkey);
      const proveCube = (x: number) =>
        prover.fullProve({ input: { x, matrix: [0, 0, 0, 0], determinant: 0 }, wasm });
      const results = await Promise.all([1, 2, 3, 4, 5].map(proveCube));
      assertEquals(results.map(({ publicSignals }) => publicSignals[0]), [
        "1",
        "8",
        "27",
        "64",
        "125",
      ]);
      const before = { ...watch.counts };
      using traffic = watchTraffic(gpu);
      const { proof } = await proveCube(6);
      assertEquals(traffic.mappedBytes.length, 1);
      assert(await verify(key, [216, 0], proof));
      assertEquals(watch.counts, before);
    }
    assertEquals(watch.liveBytes(), 0);
  },
);

kernelTest("all blinding comes from crypto.getRandomValues, and reaches every point", async () => {
  const { zkey, witness } = fixture();
  using prover = await Prover.load(await testGpu(), zkey);
  const withDraws = async (...fills: number[]) => {
    const original = crypto.getRandomValues;
    crypto.getRandomValues = ((bytes: Uint8Array) => bytes.fill(fills.shift()!)) as never;
    return (await prover.prove(witness).finally(() => crypto.getRandomValues = original)).proof;
  };
  const base = await withDraws(1, 2);
  assertEquals(await withDraws(1, 2), base);
  const [otherT, otherS] = [await withDraws(3, 2), await withDraws(1, 3)];
  assertNotEquals(otherT.pi_a, base.pi_a);
  assertNotEquals(otherS.pi_b, base.pi_b);
  assertNotEquals(otherS.pi_c, base.pi_c);
  // Even the smallest draw is a usable scalar.
  assertNotEquals(await withDraws(0, 0), base);
  assertNotEquals(
    (await prover.prove(witness)).proof.pi_a,
    (await prover.prove(witness)).proof.pi_a,
  );
});

kernelTest("an unsatisfying witness fails alone, unless the check is off", async () => {
  const gpu = await testGpu();
  const { zkey, witness, key, publicSignals } = fixture();
  const wrong = witness.slice();
  unpackSections(wrong).get(2)![32 * 3] ^= 1;
  using prover = await Prover.load(gpu, zkey);
  const { message } = await assertRejects(
    () => prover.prove(wrong),
    ProofError,
    "does not satisfy",
  );
  assert(/key is older than the circuit.*wtns check.*driver/.test(message), message);
  assert(!/\d{4}/.test(message), message);
  assertEquals((await prover.prove(witness)).publicSignals, publicSignals);
  const { proof } = await prove(gpu, { zkey, witness: wrong }, { check: false });
  assertEquals(await verify(key, publicSignals, proof), false);
});

kernelTest("a miscompiled kernel gives an error and no proof", async () => {
  const gpu = await testGpu();
  const { compile } = gpu;
  gpu.compile = (shader, options) => {
    const code = shader.code.replace("fr_pack(sum)", "fr_pack(fr_add(sum, sum))");
    return compile.call(
      gpu,
      shader.name === "row_sums.wgsl" ? { ...shader, code } : shader,
      options,
    );
  };
  try {
    await assertRejects(() => prove(gpu, fixture()), ProofError, "the device computed wrongly");
  } finally {
    gpu.compile = compile;
  }
});

kernelTest("a bad point in a key is named, and the failed load keeps no memory", async () => {
  const gpu = await testGpu();
  using watch = watchAllocations(gpu);
  const cases = [
    [2, 84, "the key's point alpha is not on the curve"],
    [3, 64, "the key's point IC[1] is not on the curve"],
    [5, 3 * 64, "section 5 (A points): point 3 is not on the curve"],
    [7, 128, "section 7 (B points in G2): point 1 is not on the curve"],
    [8, 2 * 64, "section 8 (C points): point 2 is not on the curve"],
    [9, 7 * 64, "section 9 (H points): point 7 is not on the curve"],
  ] as const;
  for (const [section, at, message] of cases) {
    const { zkey } = fixture();
    unpackSections(zkey).get(section)![at] ^= 1;
    await assertRejects(() => Prover.load(gpu, zkey), InputError, message);
    await assertRejects(() => prove(gpu, { ...fixture(), zkey }), InputError, message);
  }
  assertEquals(watch.liveBytes(), 0);
});

kernelTest("a key that makes A vanish is refused, since A could not be blinded", async () => {
  const { zkey, witness } = fixture();
  const sections = unpackSections(zkey);
  sections.get(2)!.fill(0, 84, 84 + 64);
  sections.get(5)!.fill(0);
  const attempt = async () => prove(await testGpu(), { zkey, witness }, { check: false });
  await assertRejects(attempt, ProofError, "cannot be blinded");
});

kernelTest("disposal, device loss and too small a budget give typed errors", async () => {
  const { zkey, witness } = fixture();
  const disposed = await Prover.load(await testGpu(), zkey);
  disposed[Symbol.dispose]();
  await assertRejects(() => disposed.prove(witness), UsageError);

  using gpu = await openTestGpu();
  await assertRejects(
    () => Prover.load(gpu, zkey, { memoryBytes: 1000 }),
    OutOfMemoryError,
    "even in slices",
  );
  using prover = await Prover.load(gpu, zkey);
  gpu.device.destroy();
  await assertRejects(() => prover.prove(witness), DeviceLostError);
});
