import { decodeIntegers } from "../curves/bytes.ts";
import { CURVES, type Group, type Point } from "../curves/curve.ts";
import { InputError } from "../gpu/errors.ts";
import { affinePoint, isOnCurve, type VerifierPoints } from "./pairing_check.ts";
import type { KeyHeader } from "./zkey.ts";

/** The verifier's points of a proving key, out of Montgomery form and checked to be on the curve. */
export function verifierPointsOf(header: KeyHeader): VerifierPoints {
  const curve = CURVES[header.curve];
  const { fq, g1, g2 } = curve;
  const { Fp } = g1.Point;
  const inverseRadix = Fp.inv((1n << BigInt(8 * fq.bytes)) % fq.modulus) as bigint;
  const decode = (group: Group, bytes: Uint8Array, name: string): Point => {
    if (bytes.every((byte) => byte === 0)) return group.Point.ZERO;
    const plain = decodeIntegers(bytes, fq.bytes).map((value) => value * inverseRadix % fq.modulus);
    const point = affinePoint(group, plain);
    if (point && isOnCurve(group, point)) return point;
    throw new InputError(`the key's point ${name} is not on the curve`);
  };
  const size = g1.pointBytes;
  return {
    curve,
    alpha: decode(g1, header.alpha, "alpha"),
    beta: decode(g2, header.beta, "beta"),
    gamma: decode(g2, header.gamma, "gamma"),
    delta: decode(g2, header.delta, "delta"),
    ic: Array.from(
      { length: header.publicCount + 1 },
      (_, i) => decode(g1, header.ic.subarray(i * size, (i + 1) * size), `IC[${i}]`),
    ),
  };
}
