import { assert, assertEquals, assertThrows } from "@std/assert";
import { carriedBounds, estimableRuns } from "../../../src/curves/column_bounds.ts";
import { CURVES } from "../../../src/curves/curve.ts";
import { type Field, limbsOf, MAX_MODULI } from "../../../src/curves/field/field.ts";
import { fieldShaders } from "../../../src/curves/field/shader.ts";
import { invert } from "../../../src/deps/noble.ts";
import { kernelTest } from "../../support/gpu.ts";
import { chunks, dice, mapOnDevice, mod, valueOf } from "../support.ts";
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
}

/** Limbs at or just under their bounds. Low bits vary, since round numbers never round in f32. */
function extreme(bounds: number[], sign: (i: number) => number, random: Dice) {
  const slack = random.pick([1, 8, 4096]);
  return bounds.map((bound, i) => sign(i) * (bound - random.below(slack)));
}

/** A partner for `a` that drives the reduction's digits to their bounds, with the signs of p's limbs. */
function partnerWithExtremeDigits(field: Field, a: number[], column: number) {
  const { limbs, limbBits, modulus, radix } = field;
  const p = limbsOf(field, modulus);
  const digits = p.map((_, i) => Math.sign(p[column - i] ?? 1) * (2 ** (limbBits - 1) - 1));
  const b = mod(
    -valueOf(field, digits) * modulus * invert(mod(valueOf(field, a), radix), radix),
    radix,
  );
  return limbsOf(field, b).with(limbs - 1, 0);
}

function operands(field: Field) {
  const [bounds, random] = [carriedBounds(field), dice(1)];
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
  return [...rows, ...edges.flatMap((a) => edges.map((b) => [a, b, b, a]))];
}

for (const [title, field] of FIELDS) {
  const { limbs, modulus: p, radix, bytes } = field;
  const includes = fieldShaders(field, "Fq");

  kernelTest(`${title}: products are exact with every limb at its bound`, async () => {
    const rows = operands(field);
    const code = `#include "Fq"\n#include "Fq.dot2"
      alias Input = array<Fq, 4>;
      alias Output = array<Fq, 2>;
      fn transform(f: Input) -> Output { return array(fq_mul(f[0], f[1]), fq_dot2(f[0], f[1], f[2], f[3])); }`;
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
    () => {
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
      const signed = code.replaceAll(/u32\((\w+\.l\d+)\)/g, "$1");
      assertThrows(
        () => callStrictly(signed, "fq_mul", ...operands(field)[0]),
        RangeError,
        "overflow",
      );
    },
  );

  kernelTest(`${title}: the longest lazy sums carry, reduce and pack`, async () => {
    const random = dice(2);
    const bounds = carriedBounds(field).map((bound, i) => i < limbs - 1 ? 64 * bound : bound - 66);
    const signs = [() => 1, () => -1, () => random.pick([1, -1])];
    const nearMultiples = [-MAX_MODULI + 1, -1, 0, 1, MAX_MODULI - 1]
      .flatMap((k) =>
        [-1n, 0n, 1n, p / 2n, p / 2n + 1n].map((offset) => limbsOf(field, BigInt(k) * p + offset))
      );
    const rows = [
      ...nearMultiples,
      ...Array.from({ length: 300 }, (_, i) => extreme(bounds, signs[i % 3], random)),
    ];
    const words = Array.from({ length: bytes / 4 }, (_, i) => `i32(packed[${i >> 2}][${i & 3}])`);
    const code = `#include "Fq.linear"
      alias Input = Fq;
      struct Output { carried: Fq, reduced: Fq, unpacked: Fq, words: array<i32, ${words.length}> }
      fn transform(a: Fq) -> Output {
        let packed = fq_pack(a);
        return Output(fq_carry(a), fq_reduce(a), fq_unpack(packed), array(${words}));
      }`;
    const outputs = await mapOnDevice(
      { name: "sums", code, includes },
      rows,
      3 * limbs + words.length,
    );
    rows.forEach((row, i) => {
      const value = valueOf(field, row);
      const results = chunks(outputs[i].slice(0, 3 * limbs), limbs);
      const [carried, reduced, unpacked] = results.map((each) => valueOf(field, each));
      const packed = outputs[i].slice(3 * limbs).reduceRight(
        (sum, word) => sum << 32n | BigInt(word >>> 0),
        0n,
      );
      assertEquals([carried, mod(reduced, p), unpacked, packed], [
        value,
        ...Array(3).fill(mod(value, p)),
      ]);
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
