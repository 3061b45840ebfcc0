import { assert, assertEquals, assertThrows } from "@std/assert";
import { carriedBounds, estimableRuns } from "../../../src/curves/column_bounds.ts";
import { CURVES } from "../../../src/curves/curve.ts";
import {
  type Field,
  fieldFor,
  hasTightLimbs,
  limbsOf,
  MAX_MODULI,
} from "../../../src/curves/field/field.ts";
import { reductionSteps } from "../../../src/curves/field/product.ts";
import { fieldShaders } from "../../../src/curves/field/shader.ts";
import { invert } from "../../../src/deps/noble.ts";
import { kernelTest, testGpu } from "../../support/gpu.ts";
import { chunks, dice, limbArrays, mapOnDevice, mod, valueOf } from "../support.ts";
import { callStrictly } from "./strict_wgsl.ts";

const FIELDS = Object.values(CURVES).flatMap(({ name, fq, fr }) =>
  [[`${name} Fq`, fq], [`${name} Fr`, fr]] as const
);
type Dice = ReturnType<typeof dice>;

function magnitude(value: bigint) {
  return value < 0n ? -value : value;
}

function assertCarried(field: Field, limbs: number[]) {
  const bounds = carriedBounds(field);
  assert(limbs.every((limb, i) => Math.abs(limb) <= bounds[i]), `not carried: ${limbs}`);
  if (hasTightLimbs(field)) assert(limbs.every((limb) => limb >= -(2 ** 23) && limb < 2 ** 23));
}

/** Limbs at or just under their bounds. Low bits vary, since round numbers never round in f32. */
function extreme(bounds: number[], sign: (i: number) => number, random: Dice) {
  const slack = random.pick([1, 8, 4096]);
  return bounds.map((bound, i) => sign(i) * (bound - random.below(slack)));
}

/** A partner for `a` that drives the reduction's digits to their bounds, with the signs of their factors. */
function partnerWithExtremeDigits(field: Field, a: number[], column: number) {
  const { limbs, limbBits, modulus, radix } = field;
  let added = 0n;
  reductionSteps(field).forEach((step, i) => {
    const digit = Math.sign(step.limbs[column - step.column] ?? 1) * (2 ** (limbBits - 1) - 1);
    const factor = valueOf(field, step.limbs) << BigInt(limbBits * step.column);
    const multipleOfP = factor - (step.isJump ? 1n << BigInt(limbBits * i) : 0n);
    assertEquals(multipleOfP % modulus, 0n);
    added += BigInt(digit) * multipleOfP;
  });
  const b = mod(-added * invert(mod(valueOf(field, a), radix), radix), radix);
  return limbsOf(field, b).with(limbs - 1, 0);
}

function operands(field: Field) {
  const random = dice(1);
  const tight = hasTightLimbs(field);
  const bounds = carriedBounds(field).map((bound) => tight ? Math.min(bound, 2 ** 23 - 1) : bound);
  const signs = [() => 1, () => -1, (i: number) => i % 2 ? 1 : -1, () => random.pick([1, -1])];
  const rows: number[][][] = [];
  for (let round = 0; round < 400; round++) {
    const [first, second] = [random.pick(signs), random.pick(signs)];
    const [a, b, c, d] = [first, second, first, second].map((sign) =>
      extreme(bounds, sign, random)
    );
    const odd = a.with(0, a[0] % 2 ? a[0] : a[0] - Math.sign(a[0]));
    rows.push(
      [a, b, c, d],
      [odd, partnerWithExtremeDigits(field, odd, field.limbs - 2 + round % 3), c, d],
      [a, b, c, d].map(() => limbsOf(field, random.bits(field.bits))),
    );
  }
  const edges = [0n, 1n, -1n, field.modulus, field.modulus - 1n].map((value) =>
    limbsOf(field, value)
  );
  edges.push(bounds.map((bound) => -Math.min(2 ** (field.limbBits - 1), bound + 1)).with(-1, 0));
  return [...rows, ...edges.flatMap((a) => edges.map((b) => [a, b, b, a]))];
}

/** The field as this configuration's kernels hold it. */
async function onDevice(plain: Field) {
  const field = fieldFor((await testGpu()).profile, plain);
  return { field, includes: fieldShaders(field, "Fq") };
}

for (const [title, plain] of FIELDS) {
  const { limbs, modulus: p, radix, bytes } = plain;

  kernelTest(`${title}: products are exact with every limb at its bound`, async () => {
    const { field, includes } = await onDevice(plain);
    const rows = operands(field);
    const code = `#include "Fq"\n#include "Fq.dot2"
      ${limbArrays(field)}
      struct Input { f: array<Limbs, 4> }
      struct Output { product: Limbs, dot: Limbs }
      fn transform(i: Input, lane: u32) -> Output {
        let f = array(from_limbs(i.f[0]), from_limbs(i.f[1]), from_limbs(i.f[2]), from_limbs(i.f[3]));
        return Output(to_limbs(fq_mul(f[0], f[1])), to_limbs(fq_dot2(f[0], f[1], f[2], f[3])));
      }`;
    const outputs = await mapOnDevice(
      { name: "products", code, includes },
      rows.map((row) => row.flat()),
      2 * limbs,
    );
    rows.forEach((row, i) => {
      const [a, b, c, d] = row.map((each) => valueOf(field, each));
      chunks(outputs[i], limbs).forEach((result, j) => {
        const multipleOfP = valueOf(field, result) * radix - (j === 0 ? a * b : a * b + c * d);
        assertEquals(multipleOfP % p, 0n, `row ${i}`);
        assert(magnitude(multipleOfP / p) <= radix / 2n + radix / 1_000_000n);
        assertCarried(field, result);
      });
    });
  });

  kernelTest(
    `${title}: no signed arithmetic overflows in a product, a carry or a reduction`,
    async () => {
      const { field, includes } = await onDevice(plain);
      const code = includes.map(({ code }) => code).join("\n");
      for (const row of operands(field).slice(0, 12)) {
        const [a, b, c, d] = row.map((each) => valueOf(field, each));
        const run = (name: string, ...given: number[][]) =>
          valueOf(field, callStrictly(code, name, ...given));
        assertEquals(mod(run("fq_mul", ...row) * radix - a * b, p), 0n);
        assertEquals(mod(run("fq_dot2", ...row) * radix - a * b - c * d, p), 0n);
        const lazy = row[0].map((limb, i) => i < limbs - 1 ? 64 * limb : limb);
        assertEquals(run("fq_carry", lazy), valueOf(field, lazy));
        assertEquals(mod(run("fq_centre", lazy) - valueOf(field, lazy), p), 0n);
      }
      const signed = code.replaceAll(/u32\((\w+\.v[\w.]+)\)/g, "$1");
      assertThrows(
        () => callStrictly(signed, "fq_mul", ...operands(field)[0]),
        RangeError,
        "overflow",
      );
    },
  );

  kernelTest(`${title}: the longest lazy sums carry, reduce and pack`, async () => {
    const { field, includes } = await onDevice(plain);
    const random = dice(2);
    const bounds = carriedBounds(field).map((bound, i) => i < limbs - 1 ? 64 * bound : bound - 66);
    const signs = [() => 1, () => -1, () => random.pick([1, -1])];
    const nearMultiples = [-MAX_MODULI + 1, -1, 0, 1, MAX_MODULI - 1]
      .flatMap((k) =>
        [-1n, 0n, 1n, p / 2n, p / 2n + 1n].map((offset) => limbsOf(field, BigInt(k) * p + offset))
      );
    const rows = [
      // The one limb whose negative is not carried.
      Array(limbs).fill(-(2 ** (field.limbBits - 1))).with(-1, 0),
      ...nearMultiples,
      ...Array.from({ length: 300 }, (_, i) => extreme(bounds, signs[i % 3], random)),
    ];
    const words = Array.from(
      { length: bytes / 4 },
      (_, i) => `i32(packed.quads[${i >> 2}][${i & 3}])`,
    );
    const code = `#include "Fq.linear"
      ${limbArrays(field)}
      alias Input = Limbs;
      struct Output { elements: array<Limbs, 4>, words: array<i32, ${words.length}> }
      fn transform(input: Limbs, lane: u32) -> Output {
        let a = from_limbs(input);
        let packed = fq_pack(a);
        let negated = to_limbs(fq_negate_if(fq_carry(a), true));
        let elements = array(to_limbs(fq_carry(a)), to_limbs(fq_reduce(a)), to_limbs(fq_unpack(packed)), negated);
        return Output(elements, array(${words}));
      }`;
    const outputs = await mapOnDevice(
      { name: "sums", code, includes },
      rows,
      4 * limbs + words.length,
    );
    rows.forEach((row, i) => {
      const value = valueOf(field, row);
      const results = chunks(outputs[i].slice(0, 4 * limbs), limbs);
      const [carried, reduced, unpacked, negated] = results.map((each) => valueOf(field, each));
      const packed = outputs[i].slice(4 * limbs).reduceRight(
        (sum, word) => sum << 32n | BigInt(word >>> 0),
        0n,
      );
      assertEquals([carried, mod(reduced, p), unpacked, packed], [
        value,
        ...Array(3).fill(mod(value, p)),
      ]);
      assertEquals(negated, -value);
      assert(100n * magnitude(reduced) < 52n * p);
      for (const result of results) assertCarried(field, result);
    });
  });
}

kernelTest("a column's estimate holds on hardware that always rounds the same way", () => {
  const random = dice(3);
  for (const round of [Math.floor, Math.ceil]) {
    const toF32 = (value: number) => {
      const ulp = 2 ** (Math.floor(Math.log2(value)) - 23);
      return round(value / ulp) * ulp;
    };
    const estimate = (run: { product: number }[]) =>
      Math.trunc(run.reduce((sum, { product }) => toF32(sum + toF32(product)), 0) / 2 ** 24) *
      2 ** 24;
    let [worst, worstUncut] = [0, 0];
    for (let trial = 0; trial < 2000; trial++) {
      const limb = () => 2 ** 23 - random.below(1 << 16);
      const terms = Array.from(
        { length: 44 },
        () => ({ product: limb() * limb(), magnitude: 2 ** 46 }),
      );
      const exact = terms.reduce((sum, { product }) => sum + product, 0);
      const runs = estimableRuns(terms, { limbBits: 24, carry: 0 });
      worst = Math.max(worst, Math.abs(runs.reduce((sum, run) => sum + estimate(run), -exact)));
      worstUncut = Math.max(worstUncut, Math.abs(estimate(terms) - exact));
    }
    assert(worst < 2 ** 31 && worstUncut > 2 ** 31, `${worst} when cut, ${worstUncut} when not`);
  }
});

kernelTest("limbs too wide for any exact product are refused", () => {
  const terms = Array(20).fill({ magnitude: 2 ** 50 });
  assertThrows(() => estimableRuns(terms, { limbBits: 26, carry: 0 }), RangeError, "too wide");
});
