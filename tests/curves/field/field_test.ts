import { assert, assertEquals, assertThrows } from "@std/assert";
import { CURVES } from "../../../src/curves/curve.ts";
import { estimableRuns } from "../../../src/curves/column_bounds.ts";
import type { Field } from "../../../src/curves/field/field.ts";
import {
  carriedBounds,
  fieldFor,
  hasTightLimbs,
  lazyTerms,
  type LimbField,
  limbsOf,
  MAX_MODULI,
} from "../../../src/curves/field/limbs.ts";
import { reductionSteps } from "../../../src/curves/field/reduction.ts";
import { fieldShaders } from "../../../src/curves/field/shader.ts";
import { wideComplexProduct, wideProduct } from "../../../src/curves/field/wide_product.ts";
import { invert } from "../../../src/deps/noble.ts";
import type { Gpu } from "../../../src/gpu/gpu.ts";
import { kernelTest } from "../../support/gpu.ts";
import {
  chunks,
  dice,
  gpuForEachField,
  limbArrays,
  mapOnDevice,
  mod,
  valueOf,
} from "../support.ts";
import { callStrictly } from "./strict_wgsl.ts";

const FIELDS = Object.values(CURVES).flatMap(({ name, fq, fr }) =>
  [[`${name} Fq`, fq], [`${name} Fr`, fr]] as const
);
type Dice = ReturnType<typeof dice>;

function magnitude(value: bigint) {
  return value < 0n ? -value : value;
}

function assertCarried(field: LimbField, limbs: number[]) {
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
function partnerWithExtremeDigits(field: LimbField, a: number[], column: number) {
  const { limbs, limbBits, modulus, radix } = field;
  let added = 0n;
  reductionSteps(field).forEach((step, i) => {
    const sign = Math.sign(step.limbs[column - step.column] ?? 1);
    const isUnsigned = field.int64 && i < limbs - 1;
    const digit = isUnsigned
      ? Math.max(sign, 0) * (2 ** limbBits - 1)
      : sign * (2 ** (limbBits - 1) - 1);
    const factor = valueOf(field, step.limbs) << BigInt(limbBits * step.column);
    const multipleOfP = factor - (step.isJump ? 1n << BigInt(limbBits * i) : 0n);
    assertEquals(multipleOfP % modulus, 0n);
    added += BigInt(digit) * multipleOfP;
  });
  const b = mod(-added * invert(mod(valueOf(field, a), radix), radix), radix);
  return limbsOf(field, b).with(limbs - 1, 0);
}

function operands(field: LimbField) {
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

/** Registers a test of the field in 32-bit integers, and in 64-bit ones where the adapter has them. */
function fieldTest(name: string, plain: Field, test: (field: LimbField, gpu: Gpu) => unknown) {
  kernelTest(name, async () => {
    for (const gpu of await gpuForEachField()) await test(fieldFor(gpu.profile, plain), gpu);
  });
}

function assertProduct(field: LimbField, result: number[], exact: bigint) {
  const { modulus: p, radix } = field;
  const multipleOfP = valueOf(field, result) * radix - exact;
  assertEquals(multipleOfP % p, 0n, `${field.limbs} limbs`);
  assert(magnitude(multipleOfP / p) <= radix / 2n + radix / 1_000_000n);
  assertCarried(field, result);
}

for (const [title, plain] of FIELDS) {
  const { modulus: p, bytes } = plain;

  fieldTest(
    `${title}: products are exact with every limb at its bound`,
    plain,
    async (field, gpu) => {
      const rows = operands(field);
      const code = `#include "Fq"\n#include "Fq.dot2"\n#include "Fq.square"
      ${limbArrays(field)}
      struct Input { f: array<Limbs, 4> }
      struct Output { product: Limbs, dot: Limbs, square: Limbs }
      fn transform(i: Input, lane: u32) -> Output {
        let f = array(from_limbs(i.f[0]), from_limbs(i.f[1]), from_limbs(i.f[2]), from_limbs(i.f[3]));
        let dot = fq_dot2(f[0], f[1], f[2], f[3]);
        return Output(to_limbs(fq_mul(f[0], f[1])), to_limbs(dot), to_limbs(fq_square(f[0])));
      }`;
      const outputs = await mapOnDevice(
        gpu,
        { name: "products", code, includes: fieldShaders(field, "Fq") },
        { rows: rows.map((row) => row.flat()), outputWords: 3 * field.limbs },
      );
      rows.forEach((row, i) => {
        const [a, b, c, d] = row.map((each) => valueOf(field, each));
        const results = chunks(outputs[i], field.limbs);
        [a * b, a * b + c * d, a * a].forEach((exact, j) =>
          assertProduct(field, results[j], exact)
        );
      });
    },
  );

  fieldTest(
    `${title}: no signed arithmetic overflows in a product, a carry or a reduction`,
    plain,
    (field) => {
      const code = fieldShaders(field, "Fq").map(({ code }) => code).join("\n");
      for (const row of operands(field).slice(0, 12)) {
        const [a, b, c, d] = row.map((each) => valueOf(field, each));
        assertProduct(field, callStrictly(code, "fq_mul", ...row), a * b);
        assertProduct(field, callStrictly(code, "fq_dot2", ...row), a * b + c * d);
        if (field.int64) assertProduct(field, callStrictly(code, "fq_square", row[0]), a * a);
        const lazy = row[0].map((limb, i) => i < field.limbs - 1 ? lazyTerms(field) * limb : limb);
        const run = (name: string) => valueOf(field, callStrictly(code, name, lazy));
        assertEquals(run("fq_carry"), valueOf(field, lazy));
        assertEquals(mod(run("fq_centre") - valueOf(field, lazy), p), 0n);
      }
      const narrow = field.int64
        ? code.replaceAll("i64(", "i32(")
        : code.replaceAll(/u32\((\w+\.v[\w.]+)\)/g, "$1");
      assertThrows(
        () => callStrictly(narrow, "fq_mul", ...operands(field)[0]),
        RangeError,
        "overflow",
      );
    },
  );

  fieldTest(`${title}: the longest lazy sums carry, reduce and pack`, plain, async (field, gpu) => {
    const [{ limbs }, terms, random] = [field, lazyTerms(field), dice(2)];
    const bounds = carriedBounds(field)
      .map((bound, i) => i < limbs - 1 ? terms * bound : bound - terms - 2);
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
      gpu,
      { name: "sums", code, includes: fieldShaders(field, "Fq") },
      { rows, outputWords: 4 * limbs + words.length },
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

for (const { name, fq } of Object.values(CURVES)) {
  fieldTest(
    `${name} Fq2: Karatsuba's columns are exact at their bounds`,
    fq,
    async (field, gpu) => {
      // In 32 bits a product in Fq2 is made of those above.
      if (!field.int64) return;
      const parts = operands(field);
      // Parts that are alike make the sums of parts largest, and opposite ones the real part.
      const rows = parts.flatMap(([a, b, c, d], i) => {
        const [minusA, minusC] = [a, c].map((each) => each.map((limb) => -limb));
        const mixed = [a, b, c, d, ...parts[(i + 1) % parts.length]];
        return [[a, a, b, b, c, c, d, d], [a, minusA, b, b, c, minusC, d, d], mixed];
      });
      const code = `#include "Fq.linear"
      ${limbArrays(field)}
      struct Pair { re: Fq, im: Fq }
      ${wideComplexProduct(field, { name: "pair_dot", type: "Pair", pairs: 2 })}
      struct Input { f: array<Limbs, 8> }
      struct Output { re: Limbs, im: Limbs }
      fn pair(re: Limbs, im: Limbs) -> Pair { return Pair(from_limbs(re), from_limbs(im)); }
      fn transform(i: Input, lane: u32) -> Output {
        let sum = pair_dot(pair(i.f[0], i.f[1]), pair(i.f[2], i.f[3]), pair(i.f[4], i.f[5]), pair(i.f[6], i.f[7]));
        return Output(to_limbs(sum.re), to_limbs(sum.im));
      }`;
      const outputs = await mapOnDevice(
        gpu,
        { name: "products in Fq2", code, includes: fieldShaders(field, "Fq") },
        { rows: rows.map((row) => row.flat()), outputWords: 2 * field.limbs },
      );
      rows.forEach((row, i) => {
        const [a, b, c, d, e, f, g, h] = row.map((each) => valueOf(field, each));
        const [re, im] = chunks(outputs[i], field.limbs);
        assertProduct(field, re, a * c - b * d + e * g - f * h);
        assertProduct(field, im, a * d + b * c + e * h + f * g);
      });
    },
  );
}

kernelTest("a sum of products that could overflow an i64 is refused", () => {
  const field = fieldFor(
    { field: { int64: true, mul24: false, rowByRow: false } },
    CURVES.bn254.fq,
  );
  const sumOf = (pairs: number) => wideProduct(field, { name: "sum", type: "Fq", pairs });
  assert(sumOf(12).includes("fn sum("));
  assertThrows(() => sumOf(16), RangeError, "too wide for an i64");
});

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
