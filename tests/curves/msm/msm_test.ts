import { assertEquals } from "@std/assert";
import { Msm } from "../../../mod.ts";
import { decodeIntegers, encodeIntegers } from "../../../src/curves/bytes.ts";
import { coordinatesOf, pointFrom } from "../../../src/curves/points.ts";
import { samplePoints, sampleScalars, sampleSum } from "../../../src/curves/sample.ts";
import { kernelTest, longKernelTest, testGpu } from "../../support/gpu.ts";
import { assertMsm, BN254_G1, chunks, dice, GROUPS, hostSum, randomPoint } from "../support.ts";

/** Scalars at which reduction, negation or a signed digit changes course. */
function edgeScalars(r: bigint) {
  const halves = [8, 9, 13, 16].flatMap((bits) => {
    const repeated = BigInt(`0b${"1".padEnd(bits, "0").repeat(Math.floor(252 / bits))}`);
    return [repeated, repeated + 1n];
  });
  const nearHalf = [r / 2n, r / 2n + 1n, r / 2n | (1n << 224n) - 1n, r / 2n >> 224n << 224n];
  return [
    0n,
    1n,
    2n,
    r - 1n,
    r,
    r + 1n,
    2n * r,
    (1n << 256n) - 1n,
    (1n << 252n) - 1n,
    ...nearHalf,
    ...halves,
  ];
}

for (const group of GROUPS) {
  const { title, host, names } = group;
  const r = host.fr.modulus;
  const point = randomPoint(host, dice(5));
  const test = names.curve === "bn254" ? kernelTest : longKernelTest;

  test(`${title}: sizes 0, 1 and 237 agree with noble`, async () => {
    await assertMsm(group, []);
    await assertMsm(group, [[point, dice(6).bits(256)]]);
    const points = samplePoints(host, 237, 1);
    const scalars = sampleScalars(host.fr, 237, 2);
    const bases = chunks(decodeIntegers(points, host.fq.bytes), 2 * host.degree).map((each) =>
      pointFrom(host, each)
    );
    // Term by term, which also vouches for the shortcut that the larger tests rely on.
    const expected = hostSum(
      host,
      decodeIntegers(scalars, 32).map((scalar, i) => [bases[i], scalar]),
    );
    assertEquals(coordinatesOf(host, sampleSum(host, scalars, 1)), coordinatesOf(host, expected));
    using msm = await Msm.create(await testGpu(), { ...names, points });
    assertEquals(await msm.run(scalars), coordinatesOf(host, expected));
  });

  test(`${title}: each edge scalar, alone and for all points`, async () => {
    using msm = await Msm.create(await testGpu(), { ...names, points: samplePoints(host, 70, 1) });
    for (const [i, scalar] of edgeScalars(r).entries()) {
      const alone = Array(70).fill(0n).with(i, scalar);
      for (const list of [alone, Array(70).fill(scalar)]) {
        const scalars = encodeIntegers(list, 32);
        assertEquals(
          await msm.run(scalars),
          coordinatesOf(host, sampleSum(host, scalars, 1)),
          `${scalar}`,
        );
      }
    }
  });

  test(`${title}: equal points, opposite points and infinity`, async () => {
    const random = dice(7);
    const [opposite, k] = [point.negate(), random.bits(250)];
    await assertMsm(group, Array.from({ length: 300 }, () => [point, random.bits(256)]));
    await assertMsm(group, Array(300).fill([point, k]));
    await assertMsm(group, Array.from({ length: 300 }, (_, i) => [i % 2 ? point : opposite, k]));
    await assertMsm(group, Array(9).fill([host.Point.ZERO, k]));
    // These cancel only when the windows are joined.
    await assertMsm(group, [[point, 1n << 200n], [point.multiplyUnsafe(1n << 200n), r - 1n]]);
  });

  test(`${title}: seeded mixtures of awkward terms agree with noble`, async () => {
    for (let seed = 1; seed <= 8; seed++) {
      const random = dice(seed);
      const few = [randomPoint(host, random), point];
      const points = [...few, ...few.map((each) => each.negate()), host.Point.ZERO];
      const kinds = [
        () => random.bits(256),
        () => random.bits(random.below(256)),
        () => random.pick([0n, 1n, r - 1n]),
        () => random.pick(edgeScalars(r)),
      ].filter((_, i) => seed >> i & 1);
      const length = 1 + random.below(random.pick([10, 200, 1500]));
      await assertMsm(
        group,
        Array.from({ length }, () => [random.pick(points), random.pick(kinds)()]),
      );
    }
  });

  test(`${title}: precomputed multiples give the same sums`, async () => {
    const random = dice(8);
    const points = [point, point.negate(), randomPoint(host, random), host.Point.ZERO];
    const scalars = [...edgeScalars(r), ...Array.from({ length: 80 }, () => random.bits(256))];
    await assertMsm(group, scalars.map((scalar) => [random.pick(points), scalar]), {
      precompute: true,
    });
  });
}

longKernelTest("2^17 − 1 points, with uniform, equal and witness-like scalars", async () => {
  const { host, names } = BN254_G1;
  const [size, random, r] = [2 ** 17 - 1, dice(9), host.fr.modulus];
  using msm = await Msm.create(await testGpu(), { ...names, points: samplePoints(host, size, 3) });
  // With all scalars equal a bucket takes more additions than llvmpipe lets one invocation loop.
  const equal = Array(size).fill(random.bits(256));
  const witness = Array.from(
    { length: size },
    (_, i) => i % 1000 ? random.pick([0n, 1n, r - 1n]) : random.bits(250),
  );
  for (
    const scalars of [
      sampleScalars(host.fr, size, 4),
      encodeIntegers(equal, 32),
      encodeIntegers(witness, 32),
    ]
  ) {
    assertEquals(await msm.run(scalars), coordinatesOf(host, sampleSum(host, scalars, 3)));
  }
});

kernelTest("runs that overlap each get their own result, even after one fails", async () => {
  const { host, names } = BN254_G1;
  using msm = await Msm.create(await testGpu(), { ...names, points: samplePoints(host, 50, 1) });
  const inputs = [50, 49, 50].map((count, seed) => sampleScalars(host.fr, count, seed));
  const results = await Promise.all(
    inputs.map((scalars) => msm.run(scalars).catch(({ name }) => name)),
  );
  const expected = inputs.map((scalars) => coordinatesOf(host, sampleSum(host, scalars, 1)));
  assertEquals(results, [expected[0], "InputError", expected[2]]);
});
