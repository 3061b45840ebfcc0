/** A proving key's points on the host: out of Montgomery form, and checked to be on the curve. */
import { decodeIntegers } from "../../curves/bytes.ts";
import { CURVES, type Group, type Point } from "../../curves/curve.ts";
import { affinePoint, type Coordinates, coordinatesOf, isOnCurve } from "../../curves/points.ts";
import { invert } from "../../deps/noble.ts";
import { InputError } from "../../gpu/errors.ts";
import type { VerifierPoints } from "../verify/pairing_check.ts";
import type { KeyHeader } from "./zkey.ts";

/** Decodes one point. `name` is what an error calls it. */
export function pointDecoder(group: Group): (stored: Uint8Array, name: string) => Point {
  const { modulus, bytes } = group.fq;
  const inverseRadix = invert((1n << BigInt(8 * bytes)) % modulus, modulus);
  return (stored, name) => {
    if (stored.every((byte) => byte === 0)) return group.Point.ZERO;
    const plain = decodeIntegers(stored, bytes).map((value) => value * inverseRadix % modulus);
    const point = affinePoint(group, plain);
    if (point && isOnCurve(group, point)) return point;
    throw new InputError(`${name} is not on the curve`);
  };
}

/**
 * Decodes the verification key in a `.zkey`'s header. It avoids mcl's WebAssembly, so that a bad
 * key is refused, and the device can start, before that has loaded.
 */
export function verifierPointsOf(header: KeyHeader): VerifierPoints {
  const curve = CURVES[header.curve];
  const [inG1, inG2] = [curve.g1, curve.g2].map((group) => {
    const decode = pointDecoder(group);
    return (stored: Uint8Array, name: string): Coordinates =>
      coordinatesOf(group, decode(stored, name));
  });
  const size = curve.g1.pointBytes;
  return {
    curve,
    alpha: inG1(header.alpha, "the key's point alpha"),
    beta: inG2(header.beta, "the key's point beta"),
    gamma: inG2(header.gamma, "the key's point gamma"),
    delta: inG2(header.delta, "the key's point delta"),
    ic: Array.from(
      { length: header.publicCount + 1 },
      (_, i) => inG1(header.ic.subarray(i * size, (i + 1) * size), `the key's point IC[${i}]`),
    ),
  };
}
