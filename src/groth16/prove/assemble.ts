/** Adds the device's sums up to a proof's three points, and blinds them. */
import { decodeIntegers, readInteger } from "../../curves/bytes.ts";
import type { Group, Point } from "../../curves/curve.ts";
import { decodeSum } from "../../curves/msm/sum.ts";
import { pointFrom } from "../../curves/points.ts";
import { DEVICE_ADVICE } from "../../gpu/errors.ts";
import type { ProofPoints, VerifierPoints } from "../verify/pairing_check.ts";
import type { DeviceSums } from "./job.ts";
import { ProofError } from "./proof_error.ts";

export interface UnfinishedProof {
  readonly sums: DeviceSums;
  readonly publicValues: Uint8Array;
  /** The sum of the B points, if the host made it: plain x.c0, x.c1, y.c0, y.c1, or zeros. */
  readonly b2?: Uint8Array;
}

/** Uniform from 1 to `order - 1`. Drawing 512 bits leaves a bias below 2^-256. */
function randomScalar(order: bigint): bigint {
  return readInteger(crypto.getRandomValues(new Uint8Array(64))) % (order - 1n) + 1n;
}

export function assemble(key: VerifierPoints, { sums, b2 }: UnfinishedProof): ProofPoints {
  const { curve: { fq, g1, g2 }, alpha, beta } = key;
  const total = (group: Group, start: Point, parts: readonly ArrayBuffer[]): Point =>
    parts.reduce((sum, part) => sum.add(decodeSum(group, part)), start);
  try {
    const hostB = b2 ? pointFrom(g2, decodeIntegers(b2, fq.bytes)) : g2.Point.ZERO;
    return {
      a: total(g1, alpha, sums.a),
      b: total(g2, beta.add(hostB), sums.b),
      c: total(g1, g1.Point.ZERO, sums.c),
    };
  } catch {
    // The cause is dropped because it could quote a sum, and sums depend on the witness.
    throw new ProofError(`the device returned a sum that is not a point; ${DEVICE_ADVICE}`);
  }
}

/**
 * (A, B, C) is a proof with no blinding, and so is (A/t, t·(B + s·δ), C + s·A) a proof. For random
 * t and s its first two points are uniform and independent, and they determine the third: just
 * what Groth's r and s achieve, but without the sum of the B points in G1 that r calls for.
 */
export function blind(key: VerifierPoints, { a, b, c }: ProofPoints): ProofPoints {
  const { curve: { fr, g1 }, delta } = key;
  if (a.is0()) throw new ProofError("the proof cannot be blinded: the key is damaged");
  const { Fn } = g1.Point;
  const [t, s] = [randomScalar(fr.modulus), randomScalar(fr.modulus)];
  return {
    a: a.multiplyUnsafe(Fn.inv(t)),
    b: b.mulAddUnsafe(t, delta, Fn.mul(t, s)),
    c: c.add(a.multiplyUnsafe(s)),
  };
}
