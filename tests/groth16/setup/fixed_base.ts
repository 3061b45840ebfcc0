/** Many multiples of a group's generator on the host: a table of windows, and batched affine sums. */
import { writeInteger } from "../../../src/curves/bytes.ts";
import type { Group } from "../../../src/curves/curve.ts";
import { coordinatesOf } from "../../../src/curves/points.ts";
import { invert } from "../../../src/deps/noble.ts";

/** Remainders keep their sign and differences are not reduced at all, for speed. */
interface LazyField<T> {
  from(parts: bigint[]): T;
  parts(value: T): bigint[];
  sub(a: T, b: T): T;
  mul(a: T, b: T): T;
  inv(a: T): T;
}

type Affine<T> = { x: T; y: T } | undefined;

const BATCH = 1024;

function fieldsOf(p: bigint) {
  const inv = (value: bigint) => invert(value, p);
  const fq: LazyField<bigint> = {
    from: ([value]) => value,
    parts: (value) => [value],
    sub: (a, b) => a - b,
    mul: (a, b) => a * b % p,
    inv,
  };
  const fq2: LazyField<bigint[]> = {
    from: (parts) => parts,
    parts: (value) => value,
    sub: (a, b) => [a[0] - b[0], a[1] - b[1]],
    mul: (a, b) => [(a[0] * b[0] - a[1] * b[1]) % p, (a[0] * b[1] + a[1] * b[0]) % p],
    inv: ([re, im]) => fq2.mul([re, -im], [inv(re * re + im * im), 0n]),
  };
  return { fq, fq2 };
}

/** Adds `addends` to `sums` with one inversion. No two points that meet may share their x. */
function addAll<T>(F: LazyField<T>, sums: Affine<T>[], addends: Affine<T>[]) {
  const pending: { i: number; dx: T; before: T }[] = [];
  let product = F.from([1n, 0n]);
  addends.forEach((q, i) => {
    const p = sums[i];
    if (!p || !q) return sums[i] = p ?? q;
    const dx = F.sub(q.x, p.x);
    pending.push({ i, dx, before: product });
    product = F.mul(product, dx);
  });
  let inverse = F.inv(product);
  for (const { i, dx, before } of pending.reverse()) {
    const p = sums[i]!, q = addends[i]!;
    const slope = F.mul(F.sub(q.y, p.y), F.mul(inverse, before));
    const x = F.sub(F.sub(F.mul(slope, slope), p.x), q.x);
    sums[i] = { x, y: F.sub(F.mul(slope, F.sub(p.x, x)), p.y) };
    inverse = F.mul(inverse, dx);
  }
  return sums;
}

function multiplier<T>(F: LazyField<T>, group: Group, bits: number) {
  const { degree, pointBytes, fq: { modulus, bytes } } = group;
  const table: Affine<T>[][] = [];
  for (let power = group.Point.BASE; table.length * bits < 256;) {
    let row: Affine<T>[] = [undefined];
    for (let bit = 0; bit < bits; bit++, power = power.double()) {
      const parts = coordinatesOf(group, power)!;
      const step = { x: F.from(parts.slice(0, degree)), y: F.from(parts.slice(degree)) };
      row = row.concat(addAll(F, row.map(() => step), row));
    }
    table.push(row);
  }
  const radix = (1n << BigInt(8 * bytes)) % modulus;
  return (scalars: readonly bigint[]) => {
    const encoded = new Uint8Array(scalars.length * pointBytes);
    for (let first = 0; first < scalars.length; first += BATCH) {
      const batch = scalars.slice(first, first + BATCH);
      const sums: Affine<T>[] = [];
      table.forEach((row, window) => {
        const shift = BigInt(window * bits);
        addAll(F, sums, batch.map((k) => row[Number(BigInt.asUintN(bits, k >> shift))]));
      });
      sums.forEach((point, i) =>
        point && [...F.parts(point.x), ...F.parts(point.y)].forEach((part, j) => {
          const at = (first + i) * pointBytes + j * bytes;
          writeInteger(
            encoded.subarray(at, at + bytes),
            (part * radix % modulus + modulus) % modulus,
          );
        })
      );
    }
    return encoded;
  };
}

/** Gives multiples of the generator as a zkey stores them. The table is sized for about `count`. */
export function generatorTimes(group: Group, count: number) {
  const bits = Math.max(4, Math.min(16, Math.floor(Math.log2(count)) - 3));
  const { fq, fq2 } = fieldsOf(group.fq.modulus);
  return group.degree === 1 ? multiplier(fq, group, bits) : multiplier(fq2, group, bits);
}
