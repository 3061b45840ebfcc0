/** The few field elements that the host works out for a transform. The device makes the rest. */
import { invert } from "../../deps/noble.ts";
import type { Region } from "../../runtime/region.ts";
import type { Curve } from "../curve.ts";
import { type Field, rootOfUnity } from "../field/field.ts";

export interface NttPlanOptions {
  readonly curve: Curve;
  readonly size: number;
  readonly inverse?: boolean;
  /** The values are those at coset·ω^i. */
  readonly coset?: bigint;
  /** Leaves an inverse transform's results multiplied by `size`, which saves a pass. */
  readonly unscaled?: boolean;
  /** Takes only passes of radix 2, whose kernel compiles in half the time. */
  readonly brief?: boolean;
  /** The transforms are the columns of a matrix that is this wide: a power of two. */
  readonly columns?: number;
  /** Room for `size` values, which the making of the twiddles may overwrite. */
  readonly workspace?: Region;
}

/** x^(2^(count−1)), …, x², x: one power for each stage, shortest transforms first. */
function stagePowers({ modulus }: Field, x: bigint, count: number): bigint[] {
  const powers: bigint[] = [];
  for (; powers.length < count; x = x * x % modulus) powers.unshift(x);
  return powers;
}

/** first, first·x, first·x², … */
function geometric({ modulus }: Field, [first, x]: bigint[], count: number): bigint[] {
  let value = first;
  return Array.from({ length: count }, (_, i) => i === 0 ? value : value = value * x % modulus);
}

/**
 * Stage k has the twiddles shifts[k]·roots[k]^j, so a forward transform's coset costs nothing. This
 * gives the first stage's only twiddle, and then for each later stage the two factors that make its
 * even and odd twiddles from those of the stage before, which has the squares of its shift and root.
 */
export function twiddleFactors(
  { curve: { fr }, size, inverse, coset = 1n }: NttPlanOptions,
): bigint[][] {
  const stages = Math.log2(size);
  const root = rootOfUnity(fr, size);
  const shift = inverse ? 1n : coset;
  const roots = stagePowers(fr, inverse ? invert(root, fr.modulus) : root, stages);
  const [first] = stagePowers(fr, shift, stages);
  return stagePowers(fr, invert(shift, fr.modulus), stages)
    .map((unshift, k) => k === 0 ? [first] : [unshift, unshift * roots[k]]);
}

/** Each factor applies to 2^shift neighbours, and the row repeats. */
export interface FactorRow {
  readonly row: readonly bigint[];
  readonly shift: number;
}

/** The rows that scale the results. */
export function finalFactors(
  { curve: { fr }, size, inverse, coset = 1n, unscaled }: NttPlanOptions,
): FactorRow[] {
  // With no pass at all, something must still reduce the values.
  if (size === 1) return [{ row: [1n], shift: 0 }];
  if (!inverse) return [];
  const scale = unscaled ? 1n : invert(BigInt(size), fr.modulus);
  if (coset === 1n) return unscaled ? [] : [{ row: [scale], shift: 0 }];
  return powerRows(fr, [scale, invert(coset, fr.modulus)], size);
}

/** Multiplies value i of `size` by first·ratio^i in two steps, so that both tables are short. */
export function powerRows(field: Field, [first, ratio]: bigint[], size: number): FactorRow[] {
  const shift = Math.log2(size) >> 1;
  const [coarse] = stagePowers(field, ratio, shift + 1);
  return [
    { row: geometric(field, [first, ratio], 2 ** shift), shift: 0 },
    { row: geometric(field, [1n, coarse], size >> shift), shift },
  ];
}
