/** The device's arithmetic for keys, beside noble's and that of a set-up which knows its secrets. */
import { assert, assertEquals, assertRejects } from "@std/assert";
import { decodeIntegers, encodeIntegers } from "../../../src/curves/bytes.ts";
import { CURVES, type Group } from "../../../src/curves/curve.ts";
import { endomorphismOf } from "../../../src/curves/msm/endomorphism.ts";
import { sampleScalars } from "../../../src/curves/sample.ts";
import { openGroup } from "../../../src/groth16/keys/device/open.ts";
import { scaling } from "../../../src/groth16/keys/device/plans.ts";
import { sparsePlan } from "../../../src/groth16/keys/device/sparse_plan.ts";
import { signed, SumList } from "../../../src/groth16/keys/device/sum_list.ts";
import { InputError, preparePowersOfTau, setupKey } from "../../../src/groth16/keys/mod.ts";
import { kernelTest, longKernelTest, openTestGpu, testGpu } from "../../support/gpu.ts";
import { type ConstraintSystem, r1csFile } from "../setup/constraints.ts";
import { unpackSections } from "../setup/files.ts";
import { generatorTimes } from "../setup/fixed_base.ts";
import { SECRETS, trapdoorKey } from "../setup/trapdoor_key.ts";
import { awkwardCircuit, knownPowers, withSmallBatches, written } from "./support.ts";
import type { Gpu } from "../../../src/gpu/gpu.ts";

const nameOf = (index: number) => `point ${index}`;
const sampled = ({ fr }: Group, count: number, seed: number) =>
  decodeIntegers(sampleScalars(fr, count, seed), 32);

function assertSameSections(found: Uint8Array, expected: Uint8Array, except?: number) {
  const [ours, theirs] = [found, expected].map(unpackSections);
  assertEquals([...ours.keys()].sort(), [...theirs.keys()].sort());
  for (const [id, bytes] of theirs) {
    const own = ours.get(id)!;
    assert(
      id === except || own.length === bytes.length && bytes.every((byte, i) => byte === own[i]),
      `section ${id}`,
    );
  }
}

async function assertSetUp(gpu: Gpu, system: ConstraintSystem, power: number) {
  const [r1cs, ptau] = [r1csFile(system), knownPowers(system.curve, power).prepared];
  const key = await written((output) => setupKey(gpu, { r1cs, ptau, output }));
  assertSameSections(key, trapdoorKey(system, [...SECRETS.slice(0, 3), 1n, 1n]), 10);
}

async function assertPrepares(
  gpu: Gpu,
  { unprepared: ptau, prepared }: ReturnType<typeof knownPowers>,
) {
  assertSameSections(
    await written((output) => preparePowersOfTau(gpu, { ptau, output })),
    prepared,
  );
}

for (const curve of Object.values(CURVES)) {
  const test = curve.name === "bn254" ? kernelTest : longKernelTest;
  for (const group of [curve.g1, curve.g2]) {
    test(`${group.title}: points times edge scalars and random ones are the host's`, async () => {
      const [{ Fn }, r] = [group.Point, group.fr.modulus];
      const lambda = Fn.create(endomorphismOf(group, 2 * group.degree)!.eigenvalue);
      const scalars = [
        0n,
        1n,
        16n,
        r - 1n,
        r,
        r + 1n,
        r >> 1n,
        (r >> 1n) + 1n,
        2n ** 256n - 1n,
        lambda,
        r - lambda,
      ]
        .concat(
          [63n, 64n, 126n, 127n].flatMap((bits) => [2n ** bits - 1n, r - 2n ** bits]),
          sampled(group, 14, 3),
        );
      const logarithms = sampled(group, scalars.length, 4).with(-1, 0n);
      const times = generatorTimes(group, 1);
      using device = await openGroup(await testGpu(), group, 0);
      const batch = { plan: scaling(scalars.length), points: times(logarithms), nameOf };
      // The second run finds the first one's graph.
      for (const given of [scalars, scalars.toReversed()]) {
        const { stored } = await device.run({ ...batch, scalars: encodeIntegers(given, 32) });
        assertEquals(stored, times(given.map((k, i) => Fn.create(k * logarithms[i]))));
      }
      batch.points[5 * group.pointBytes] ^= 1;
      await assertRejects(() => device.run(batch), InputError, "point 5 is not on the curve");
    });
  }

  test(`${curve.name}: a key is that of a set-up that knows its secrets`, async () => {
    await assertSetUp(await testGpu(), awkwardCircuit(curve.name, 24), 5);
  });

  test(`${curve.name}: the Lagrange bases are those of the known τ`, async () => {
    await assertPrepares(await testGpu(), knownPowers(curve.name, 2, { asPrepared: true }));
  });
}

longKernelTest("keys and bases are the same when they take many batches", async () => {
  const gpu = withSmallBatches(await testGpu());
  await assertSetUp(gpu, awkwardCircuit("bn254", 240, 9), 8);
  await assertSetUp(gpu, awkwardCircuit("bn254", 6, 1500), 4);
  await assertPrepares(gpu, knownPowers("bn254", 8, { asPrepared: true }));
});

longKernelTest(
  "the longest run stays within llvmpipe's loop turns, in the kernels with the most loops",
  async () => {
    const profile = {
      base: "software",
      field: { int64: false },
      keys: { termsPerRun: 16, windowBits: 4 },
    } as const;
    using gpu = await openTestGpu({ profile });
    const group = CURVES.bn254.g2;
    const [scalars, times] = [sampled(group, 16, 5), generatorTimes(group, 1)];
    const [bases, columns] = [new SumList(), new SumList()];
    bases.add(signed(0)).end(0);
    scalars.forEach((_, i) => columns.add(signed(0), i));
    columns.end(0);
    using device = await openGroup(gpu, group, 0);
    const plan = sparsePlan({ inputs: 1, bases, columns, bits: scalars.map(() => 256) });
    const { stored } = await device.run({
      plan,
      points: times([1n]),
      scalars: encodeIntegers(scalars, 32),
      nameOf,
    });
    assertEquals(stored, times([scalars.reduce((sum, k) => (sum + k) % group.fr.modulus)]));
  },
);

kernelTest("a scalar is gone from the host and from the device once it has been used", async () => {
  const group = CURVES.bn254.g1;
  using device = await openGroup(await testGpu(), group, 0);
  // Short enough to be its own first part, which the device keeps shifted up by one bit.
  const secret = 0x2bad_c0de_1234_5678n;
  const [plan, scalars] = [scaling(1), encodeIntegers([secret], 32)];
  await device.run({ plan, points: generatorTimes(group, 1)([1n]), scalars, nameOf });
  assertEquals(scalars, new Uint8Array(32));
  const { scalars: region } = (await device.prepare(plan)).ports;
  const everything = Object.assign(region.slice(0), { offset: 0, size: region.buffer.size });
  const words = new Uint32Array(await everything.read());
  assert(words.some(Boolean));
  for (const value of [secret, secret << 1n]) {
    assert(!words.includes(Number(BigInt.asUintN(32, value))));
  }
});
