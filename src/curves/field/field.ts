import { pow } from "../../deps/noble.ts";
import type { DeviceProfile } from "../../gpu/profile.ts";

/** A prime field, and how kernels hold its elements: in signed limbs, least significant first. */
export interface Field {
  readonly modulus: bigint;
  /** The bit length of the modulus. */
  readonly bits: number;
  /** The size of an element in files and in device memory. */
  readonly bytes: number;
  readonly limbs: number;
  readonly limbBits: number;
  /** The kernels' Montgomery factor R. Files that hold Montgomery form use 2^(8·bytes) instead. */
  readonly radix: bigint;
  /** Whether limbs are multiplied as unsigned 24-bit numbers, which a profile may ask for. */
  readonly mul24?: boolean;
  /** Whether a product goes a row at a time, which a profile may ask for. */
  readonly rowByRow?: boolean;
}

/** Kernels keep values within this many moduli of zero. */
export const MAX_MODULI = 128;

export function defineField(modulus: bigint, limbs: number, limbBits: number): Field {
  const bits = modulus.toString(2).length;
  const radix = 1n << BigInt(limbs * limbBits);
  return { modulus, bits, bytes: 16 * Math.ceil(bits / 128), limbs, limbBits, radix };
}

/** The field as this profile's kernels hold it. */
export function fieldFor(profile: DeviceProfile, field: Field): Field {
  return { ...field, ...profile.field };
}

/**
 * Whether a carried limb must lie in [−2^23, 2^23) exactly, so that with 2^23 added it fits 24 bits.
 * A carry then ripples, and negating a carried element takes another.
 */
export function hasTightLimbs({ mul24, limbBits }: Field): boolean {
  return mul24 === true && limbBits === 24;
}

/** The balanced limbs of an integer: all but the top one lie in [−2^(w−1), 2^(w−1)). */
export function limbsOf({ limbs, limbBits }: Field, value: bigint): number[] {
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
export function limbGroups({ limbs }: Field): number[][] {
  return range(Math.ceil(limbs / 4)).map((group) => range(limbs).slice(4 * group, 4 * group + 4));
}

export function groupType({ length }: readonly number[]): string {
  return length === 1 ? "i32" : `vec${length}i`;
}

/** WGSL for limb `i` of an element. */
export function limbAt({ limbs }: Field, element: string, i: number): string {
  const isAlone = i === limbs - 1 && i % 4 === 0;
  return `${element}.v${i >> 2}${isAlone ? "" : `.${"xyzw"[i % 4]}`}`;
}

/** WGSL for the element with these limbs. */
export function elementOf(
  field: Field,
  type: string,
  limb: (i: number) => string | number,
): string {
  const members = limbGroups(field).map((group) => `${groupType(group)}(${group.map(limb)})`);
  return `${type}(${members.join(", ")})`;
}

/** The primitive root of unity of order `size`, a power of two, that snarkjs derives from 5. */
export function rootOfUnity({ modulus }: Field, size: number): bigint {
  return pow(5n, (modulus - 1n) / BigInt(size), modulus);
}

export function range(length: number): number[] {
  return Array.from({ length }, (_, i) => i);
}
