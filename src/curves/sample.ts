/** Seeded inputs, and the answers to expect, for workloads, checks and benchmarks. None of it is fit for secrets. */
import { seededRandom } from "../runtime/random.ts";
import { readInteger, writeInteger } from "./bytes.ts";
import type { Group, Point } from "./curve.ts";
import type { Field } from "./field/field.ts";
import { partsOf } from "./points.ts";

/** This many affine additions share an inversion. */
const BATCH = 256;

/** Uniform residues, 32 bytes each. */
export function sampleScalars(fr: Field, count: number, seed: number): Uint8Array<ArrayBuffer> {
  const random = seededRandom(seed);
  const words = new Uint32Array(8 * count);
  const top = Number(fr.modulus >> 224n);
  for (let i = 0; i < words.length; i++) {
    if (i % 8 < 7) words[i] = random();
    else do words[i] = random() >>> 256 - fr.bits; while (words[i] >= top);
  }
  return new Uint8Array(words.buffer);
}

/** Sample point i is (start + i·step)·G, so any sum of samples can be checked by one multiplication. */
function sampleLogarithms(fr: Field, seed: number): { start: bigint; step: bigint } {
  const bytes = sampleScalars(fr, 2, ~seed);
  return { start: readInteger(bytes.subarray(0, 32)), step: readInteger(bytes.subarray(32)) };
}

function timesGenerator({ Point: { BASE, ZERO } }: Group, k: bigint): Point {
  // Multiplying BASE itself would first build a table, which takes far longer.
  return ZERO.add(BASE).multiplyUnsafe(k);
}

/** What the MSM of these scalars and the sample points of this seed must give. */
export function sampleSum(group: Group, scalars: Uint8Array, seed: number): Point {
  const { start, step } = sampleLogarithms(group.fr, seed);
  let [plain, weighted] = [0n, 0n];
  for (let i = 0; 32 * i < scalars.length; i++) {
    const scalar = readInteger(scalars.subarray(32 * i, 32 * i + 32));
    plain += scalar;
    weighted += scalar * BigInt(i);
  }
  return timesGenerator(group, (plain * start + weighted * step) % group.fr.modulus);
}

/** The value at x of the polynomial with these coefficients, which is what an NTT must give. */
export function evaluate({ modulus }: Field, coefficients: Uint8Array, x: bigint): bigint {
  let value = 0n;
  for (let at = coefficients.length; at > 0; at -= 32) {
    value = (value * x + readInteger(coefficients.subarray(at - 32, at))) % modulus;
  }
  return value;
}

/** Distinct points of the group, as plain coordinates. */
export function samplePoints(group: Group, count: number, seed: number): Uint8Array<ArrayBuffer> {
  const { Point: { Fp }, fq, fr, pointBytes } = group;
  const { start, step } = sampleLogarithms(fr, seed);
  const [first, stride] = [start, step].map((k) => timesGenerator(group, k));
  const seeds = [first];
  while (seeds.length < Math.min(count, BATCH)) seeds.push(seeds[seeds.length - 1].add(stride));
  const inverses = Fp.invertBatch(seeds.map(({ Z }) => Z));
  let row = seeds.map((point, i) => point.toAffine(inverses[i]));
  const leap = stride.multiplyUnsafe(BigInt(BATCH)).toAffine();

  const bytes = new Uint8Array(count * pointBytes);
  for (let at = 0; at < bytes.length;) {
    for (const part of row.flatMap(({ x, y }) => [...partsOf(x), ...partsOf(y)])) {
      if (at < bytes.length) writeInteger(bytes.subarray(at, at += fq.bytes), part);
    }
    const runs = Fp.invertBatch(row.map(({ x }) => Fp.sub(x, leap.x)));
    row = row.map(({ x, y }, i) => {
      const slope = Fp.mul(Fp.sub(y, leap.y), runs[i]);
      const next = Fp.sub(Fp.sqr(slope), Fp.add(x, leap.x));
      return { x: next, y: Fp.sub(Fp.mul(slope, Fp.sub(x, next)), y) };
    });
  }
  return bytes;
}
