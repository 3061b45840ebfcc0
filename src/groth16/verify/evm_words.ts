import type { Group } from "../../curves/curve.ts";
import type { Coordinates } from "../../curves/points.ts";

/**
 * A point as the EVM's precompiles take it, with zeros for infinity. On BN254 the imaginary part of
 * a coordinate comes first. On BLS12-381 the real part does, and each number takes two words.
 */
export function evmWords({ fq, degree }: Group, point: Coordinates): bigint[] {
  const numbers = point ?? Array<bigint>(2 * degree).fill(0n);
  if (fq.bytes > 32) return numbers.flatMap((each) => [each >> 256n, BigInt.asUintN(256, each)]);
  return degree === 1 ? [...numbers] : [numbers[1], numbers[0], numbers[3], numbers[2]];
}
