import { pow } from "../../deps/noble.ts";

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
}

/** Kernels keep values within this many moduli of zero. */
export const MAX_MODULI = 128;

export function defineField(modulus: bigint, limbs: number, limbBits: number): Field {
  const bits = modulus.toString(2).length;
  const radix = 1n << BigInt(limbs * limbBits);
  return { modulus, bits, bytes: 16 * Math.ceil(bits / 128), limbs, limbBits, radix };
}

/** The balanced limbs of an integer: all but the top one lie in [−2^(w−1), 2^(w−1)). */
export function limbsOf({ limbs, limbBits }: Field, value: bigint): number[] {
  return Array.from({ length: limbs }, (_, i) => {
    const limb = i === limbs - 1 ? value : BigInt.asIntN(limbBits, value);
    value = (value - limb) >> BigInt(limbBits);
    return Number(limb);
  });
}

/** The primitive root of unity of order `size`, a power of two, that snarkjs derives from 5. */
export function rootOfUnity({ modulus }: Field, size: number): bigint {
  return pow(5n, (modulus - 1n) / BigInt(size), modulus);
}

export function range(length: number): number[] {
  return Array.from({ length }, (_, i) => i);
}
