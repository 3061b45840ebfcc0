/** The part of the circuit's hash that stands for H: the points τ^i·(τ^n − 1), for a domain of n. */
import { decodeIntegers } from "../../../curves/bytes.ts";
import type { Group } from "../../../curves/curve.ts";
import { invert } from "../../../deps/noble.ts";
import { slicesOf } from "../../../gpu/buffer.ts";
import { within } from "../../../io/input_errors.ts";
import { joinBytes } from "../../../io/sources.ts";
import type { Step } from "../call.ts";
import type { Batch, GroupDevice } from "../device/group_device.ts";
import { subtracting } from "../device/plans.ts";
import { uncompressed, uncompressedPoint } from "../formats/points.ts";
import { POWERS, type Ptau } from "../formats/ptau.ts";

/** For a larger domain, snarkjs hashes n points where it says n − 1. */
const LARGEST_EXACT_DOMAIN = 1 << 14;

/**
 * p − q as snarkjs 0.7.6 computes it, where p may be any bytes. If the `.ptau` is no larger than the
 * domain, the extra point lies past the end of its section, so it is made of the next section's header
 * and need be neither on the curve nor within the field. The result is in the hash of every such key.
 *
 * These are the formulas mmadd-2007-bl of the Explicit-Formulas Database, in a Montgomery arithmetic
 * that corrects each result by at most one modulus and wraps at its width.
 */
export function strayDifference({ fq }: Group, p: Uint8Array, q: Uint8Array): bigint[] {
  const { modulus, bytes } = fq;
  const radix = 1n << BigInt(8 * bytes);
  const wrap = (value: bigint): bigint => BigInt.asUintN(8 * bytes, value);
  const add = (a: bigint, b: bigint): bigint => wrap(a + b >= modulus ? a + b - modulus : a + b);
  const subtract = (a: bigint, b: bigint): bigint => wrap(a < b ? a - b + modulus : a - b);
  const twice = (a: bigint): bigint => add(a, a);
  const factor = radix - invert(modulus, radix);
  const multiply = (a: bigint, b: bigint): bigint =>
    add((a * b + wrap(a * b * factor) * modulus) / radix, 0n);

  const [[x1, y1], [x2, y2]] = [p, q].map((point) => decodeIntegers(point, bytes));
  const h = subtract(x2, x1);
  const i = twice(twice(multiply(h, h)));
  const [j, v, r] = [multiply(h, i), multiply(x1, i), twice(subtract(subtract(0n, y2), y1))];
  const x = subtract(subtract(multiply(r, r), j), twice(v));
  const y = subtract(multiply(subtract(v, x), r), twice(multiply(y1, j)));
  // With z = Z/R, the plain coordinates are (x/R)/z² and (y/R)/z³.
  const overZ = invert(twice(h) % modulus, modulus);
  return [x * radix * overZ ** 2n % modulus, y * radix ** 2n * overZ ** 3n % modulus];
}

export async function* quotientPoints(
  device: GroupDevice,
  { ptau, domainSize, step }: { ptau: Ptau; domainSize: number; step: Step },
): AsyncGenerator<Uint8Array> {
  const { group, group: { pointBytes } } = device;
  const hasOneMore = domainSize > LARGEST_EXACT_DOMAIN;
  const isStray = hasOneMore && 2 ** ptau.power === domainSize;
  const total = domainSize - (hasOneMore && !isStray ? 0 : 1);
  const powers = await ptau.powers("tauG1", domainSize + total);
  async function* batches(): AsyncGenerator<Batch> {
    for (const { first, count } of slicesOf(total, device.pointsPerBatch)) {
      await step("hashing the H points", first, total);
      const points = joinBytes([
        await powers.read(domainSize + first, count),
        await powers.read(first, count),
      ]);
      const nameOf = (i: number): string =>
        powers.nameOf(first + (i < count ? domainSize + i : i - count));
      yield { plan: subtracting(count), points, nameOf };
    }
  }
  for await (const [{ plain }] of device.runAll(batches())) yield uncompressed(group, plain);
  if (!isStray) return;
  const { file, name } = ptau.source;
  const end = ptau.sections.offsetOf(POWERS.tauG1)! + powers.bytes.size;
  const stray = await within(name, () => file.read(end, pointBytes));
  yield uncompressedPoint(group, strayDifference(group, stray, await powers.read(total, 1)));
}
