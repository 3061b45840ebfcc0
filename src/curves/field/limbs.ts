/**
 * How kernels hold a field's elements: in signed limbs, least significant first.
 *
 * An element is *carried* when it meets `carriedBounds`; products take only carried elements. Sums
 * are lazy: they add limb by limb, for as many terms as an i32 has room for.
 */
import type { DeviceProfile } from "../../gpu/profile.ts";
import { type Field, range } from "./field.ts";

export interface LimbField extends Field {
  readonly limbs: number;
  readonly limbBits: number;
  /** The kernels' Montgomery factor R. Files that hold Montgomery form use 2^(8·bytes) instead. */
  readonly radix: bigint;
  /** Whether products sum their columns in 64-bit integers. */
  readonly int64: boolean;
  /** Without those, whether limbs are multiplied as unsigned 24-bit numbers. */
  readonly mul24: boolean;
  /** Without those, whether a product goes a row at a time. */
  readonly rowByRow: boolean;
}

/** Kernels keep values within this many moduli of zero. */
export const MAX_MODULI = 32;

/** The number of limbs and their width, by the bytes of an element: the widest that keep products exact. */
const LAYOUTS: Record<"int64" | "portable", Record<number, readonly [number, number]>> = {
  int64: { 32: [9, 29], 48: [14, 28] },
  portable: { 32: [11, 24], 48: [17, 23] },
};

/** The field as this profile's kernels hold it. */
export function fieldFor(profile: Pick<DeviceProfile, "field">, field: Field): LimbField {
  const { int64, mul24, rowByRow } = profile.field;
  const [limbs, limbBits] = LAYOUTS[int64 ? "int64" : "portable"][field.bytes];
  const radix = 1n << BigInt(limbs * limbBits);
  return {
    ...field,
    limbs,
    limbBits,
    radix,
    int64,
    mul24: mul24 && !int64,
    rowByRow: rowByRow && !int64,
  };
}

/**
 * The most that each limb of a carried element holds. A carry leaves a limb within 2^(w−1) and then
 * adds the carry from an i32 below it. The top limb holds the rest of a value within MAX_MODULI.
 */
export function carriedBounds({ modulus, limbs, limbBits }: LimbField): number[] {
  const top = Number(BigInt(MAX_MODULI) * modulus >> BigInt(limbBits * (limbs - 1))) + 2;
  return [...Array(limbs - 1).fill(2 ** (limbBits - 1) + 2 ** (31 - limbBits)), top];
}

/**
 * How many carried elements may be summed before a carry. With w ≤ 29, six limbs and the 2^(w−1)
 * that rounds their carry stay under 7.01·2^28. With w ≤ 24, 64 limbs stay under 1.01·2^29, and
 * taking off up to MAX_MODULI moduli without a carry adds at most 2^28.
 */
export function lazyTerms({ int64 }: LimbField): number {
  return int64 ? 6 : 64;
}

/**
 * Whether a carried limb must lie in [−2^23, 2^23) exactly, so that with 2^23 added it fits 24 bits.
 * A carry then ripples, and negating a carried element takes another.
 */
export function hasTightLimbs({ mul24, limbBits }: LimbField): boolean {
  return mul24 && limbBits === 24;
}

/** The balanced limbs of an integer: all but the top one lie in [−2^(w−1), 2^(w−1)). */
export function limbsOf({ limbs, limbBits }: LimbField, value: bigint): number[] {
  return Array.from({ length: limbs }, (_, i) => {
    const limb = i === limbs - 1 ? value : BigInt.asIntN(limbBits, value);
    value = (value - limb) >> BigInt(limbBits);
    return Number(limb);
  });
}

/**
 * The indices of the limbs in each member of an element's struct. Compilers copy a struct member by
 * member at every call, so vectors take a quarter less time to compile than scalars do.
 */
export function limbGroups({ limbs }: LimbField): number[][] {
  return range(Math.ceil(limbs / 4)).map((group) => range(limbs).slice(4 * group, 4 * group + 4));
}

export function groupType({ length }: readonly number[]): string {
  return length === 1 ? "i32" : `vec${length}i`;
}

/** WGSL for limb `i` of an element. */
export function limbAt({ limbs }: LimbField, element: string, i: number): string {
  const isAlone = i === limbs - 1 && i % 4 === 0;
  return `${element}.v${i >> 2}${isAlone ? "" : `.${"xyzw"[i % 4]}`}`;
}

/** WGSL for the element with these limbs. */
export function elementOf(
  field: LimbField,
  type: string,
  limb: (i: number) => string | number,
): string {
  const members = limbGroups(field).map((group) => `${groupType(group)}(${group.map(limb)})`);
  return `${type}(${members.join(", ")})`;
}
