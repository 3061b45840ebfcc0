import { pow } from "../../deps/noble.ts";

/** A prime field. limbs.ts has the ways in which kernels hold its elements. */
export interface Field {
  readonly modulus: bigint;
  /** The bit length of the modulus. */
  readonly bits: number;
  /** The size of an element in files and in device memory. */
  readonly bytes: number;
}

export function defineField(modulus: bigint): Field {
  const bits = modulus.toString(2).length;
  return { modulus, bits, bytes: 16 * Math.ceil(bits / 128) };
}

/** The primitive root of unity of order `size`, a power of two, that snarkjs derives from 5. */
export function rootOfUnity({ modulus }: Field, size: number): bigint {
  return pow(5n, (modulus - 1n) / BigInt(size), modulus);
}

export function range(length: number): number[] {
  return Array.from({ length }, (_, i) => i);
}
