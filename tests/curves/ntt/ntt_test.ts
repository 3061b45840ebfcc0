import { assert, assertEquals, assertRejects } from "@std/assert";
import { InputError, Ntt, type NttOptions } from "../../../mod.ts";
import { decodeIntegers, encodeIntegers, readInteger } from "../../../src/curves/bytes.ts";
import { CURVES } from "../../../src/curves/curve.ts";
import { PagedNtt } from "../../../src/curves/ntt/paged_ntt.ts";
import { evaluate, sampleScalars } from "../../../src/curves/sample.ts";
import { pow } from "../../../src/deps/noble.ts";
import { NttPlan } from "../../../src/curves/ntt/plan.ts";
import { Graph } from "../../../src/runtime/graph.ts";
import {
  kernelTest,
  longKernelTest,
  openTestGpu,
  testGpu,
  watchAllocations,
} from "../../support/gpu.ts";
import { chunks, dice } from "../support.ts";

async function transform(options: NttOptions, values: Uint8Array) {
  using ntt = await Ntt.create(await testGpu(), options);
  return await ntt.run(values);
}

for (const { name: curve, fr } of Object.values(CURVES)) {
  const r = fr.modulus;
  const place = (size: number, i: number, coset = 1n) =>
    coset * pow(5n, (r - 1n) / BigInt(size) * BigInt(i), r) % r;

  kernelTest(
    `${curve}: small batched transforms agree with the definition everywhere`,
    async () => {
      const random = dice(1);
      const edges = [0n, 1n, r - 1n, r, (1n << 256n) - 1n];
      for (let size = 1; size <= 128; size *= 2) {
        for (const coset of [1n, random.bits(250)]) {
          const given = Array.from(
            { length: 3 * size },
            (_, i) => i < size ? random.pick(edges) : random.bits(256),
          );
          const places = Array.from({ length: size }, (_, i) => place(size, i, coset));
          const valuesOf = (coefficients: bigint[]) =>
            chunks(coefficients, size).flatMap((row) =>
              places.map((x) => row.reduceRight((sum, c) => (sum * x + c) % r, 0n))
            );
          const run = async (inverse: boolean) =>
            decodeIntegers(
              await transform({ curve, size, batch: 3, coset, inverse }, encodeIntegers(given, 32)),
              32,
            );
          assertEquals(await run(false), valuesOf(given));
          const coefficients = await run(true);
          assert(coefficients.every((each) => each < r));
          assertEquals(valuesOf(coefficients), given.map((each) => each % r));
        }
      }
    },
  );

  kernelTest(`${curve}: transforms in pages equal whole ones`, async () => {
    const gpu = await testGpu();
    const shapes = [[8, 8], [16, 4], [64, 32], [512, 64]];
    for (const [i, [size, page]] of shapes.entries()) {
      // Not reduced, and so mostly above r.
      const values = sampleScalars(fr, size, i).map((byte, at) =>
        at % 32 === 31 ? 0xff - byte : byte
      );
      for (const inverse of [false, true]) {
        const options = { size, inverse, coset: i === 2 ? 1n : dice(i).bits(250) };
        using paged = await PagedNtt.create(gpu, { ...options, curve: CURVES[curve], page });
        assertEquals(await paged.run(values), await transform({ ...options, curve }, values));
      }
    }
  });

  (curve === "bn254" ? kernelTest : longKernelTest)(
    `${curve}: larger transforms pass spot checks and invert`,
    async () => {
      const random = dice(2);
      for (let bits = 8; bits <= 17; bits++) {
        const [size, coset] = [2 ** bits, bits % 3 ? random.bits(250) : 1n];
        const coefficients = sampleScalars(fr, size, bits);
        const values = await transform({ curve, size, coset }, coefficients);
        for (const i of [size - 1, random.below(size), random.below(size)]) {
          assertEquals(
            readInteger(values.subarray(32 * i, 32 * i + 32)),
            evaluate(fr, coefficients, place(size, i, coset)),
          );
        }
        const back = await transform({ curve, size, coset, inverse: true }, values);
        assertEquals(back.findIndex((byte, i) => byte !== coefficients[i]), -1);
      }
    },
  );
}

longKernelTest(
  "the largest transform in one binding, and a batch larger than a binding",
  async () => {
    const { modulus: r } = CURVES.bn254.fr;
    const random = dice(3);
    for (const [size, batch] of [[2 ** 22, 1], [4, 2 ** 20 + 3]]) {
      // Sparse polynomials, so that the host can afford to evaluate them at many places.
      const terms = Array.from(
        { length: 4 },
        (_, k) => [k * size / 4 + random.below(size / 4), random.bits(250)] as const,
      );
      const input = new Uint8Array(32 * size * batch);
      const last = 32 * size * (batch - 1);
      for (const [power, c] of terms) input.set(encodeIntegers([c], 32), last + 32 * power);
      const values = (await transform({ curve: "bn254", size, batch, coset: 7n }, input)).subarray(
        last,
      );
      for (let trial = 0; trial < 200; trial++) {
        const i = trial === 0 ? size - 1 : random.below(size);
        const x = 7n * pow(5n, (r - 1n) / BigInt(size) * BigInt(i), r);
        const expected = terms.reduce((sum, [power, c]) =>
          sum + c * pow(x % r, BigInt(power), r), 0n) % r;
        assertEquals(readInteger(values.subarray(32 * i, 32 * i + 32)), expected);
      }
    }
  },
);

kernelTest("bad options are refused before any allocation", async () => {
  const gpu = await testGpu();
  using watch = watchAllocations(gpu);
  const refuses = (options: object, text: string) =>
    assertRejects(() => Ntt.create(gpu, { curve: "bn254", size: 8, ...options }), InputError, text);
  for (const size of [0, -4, 0.5, 12, 2 ** 27, NaN, "8"]) {
    await refuses({ size }, "size must be a power of two");
  }
  for (const batch of [0, 1.5, 2 ** 22]) await refuses({ batch }, "batch must be");
  for (const coset of [0n, CURVES.bn254.fr.modulus, 5]) await refuses({ coset }, "coset must be");
  await refuses({ curve: "bn128" }, "curve must be");
  assertEquals(watch.counts.buffers, 0);
});

kernelTest("overlapping runs keep their own values, and a wrong length is refused", async () => {
  const gpu = await testGpu();
  using watch = watchAllocations(gpu);
  {
    using ntt = await Ntt.create(gpu, { curve: "bn254", size: 2 });
    await assertRejects(
      () => ntt.run(new Uint8Array(96)),
      InputError,
      "expected 2 values, found 3",
    );
    await assertRejects(() => ntt.run(new Uint8Array(63)), InputError, "value 1 is cut short");
    const results = await Promise.all(
      [[7n, 3n], [9n, 1n]].map((each) => ntt.run(encodeIntegers(each, 32))),
    );
    assertEquals(results.map((each) => decodeIntegers(each, 32)), [[10n, 4n], [10n, 8n]]);
  }
  assertEquals(watch.liveBytes(), 0);
});

longKernelTest(
  "passes in workgroup memory agree with those in registers, and 2^20 values take three",
  async () => {
    const { fr } = CURVES.bn254;
    const open = (workgroupMemory: boolean) =>
      openTestGpu({ profile: { ntt: { workgroupMemory } } });
    using shared = await open(true);
    using plain = await open(false);
    // One pass, two, and three of which the last is in place.
    for (const [size, batch] of [[256, 3], [512, 3], [2 ** 17, 1]]) {
      const values = sampleScalars(fr, size * batch, 1);
      const [found, expected] = await Promise.all([shared, plain].map(async (gpu) => {
        using ntt = await Ntt.create(gpu, { curve: "bn254", size, batch, coset: 5n });
        return await ntt.run(values);
      }));
      assert(found.every((byte, i) => byte === expected[i]), `${size} values`);
    }
    const crossings: string[] = [];
    using _graph = await Graph.capture(shared, async (recorder) => {
      const plan = await NttPlan.create(recorder, { curve: CURVES.bn254, size: 2 ** 20 });
      const counting = Object.assign(Object.create(recorder), {
        allocate: recorder.allocate.bind(recorder),
        uniform: recorder.uniform.bind(recorder),
        split() {},
        dispatch: () => crossings.push("pass"),
        copy: () => crossings.push("copy"),
      });
      plan.record(recorder.allocate(32 << 20), counting);
    });
    assertEquals(crossings, ["pass", "pass", "pass"]);
  },
);
