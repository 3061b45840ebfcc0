/** Adds the MSM results up to a proof's three points, and blinds them. */
import { decodeIntegers, readInteger } from "../../curves/bytes.ts";
import type { HostCurve } from "../../curves/host/host_curve.ts";
import type { HostGroup, HostPoint } from "../../curves/host/host_group.ts";
import { joinSum } from "../../curves/msm/sum.ts";
import type { Coordinates } from "../../curves/points.ts";
import { invert } from "../../deps/noble.ts";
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

/** A proof's points before blinding. They depend on the witness alone, and so are secret. */
type BareProof = Readonly<Record<keyof ProofPoints, HostPoint>>;

/** Uniform from 1 to `order - 1`. Drawing 512 bits leaves a bias below 2^-256. */
function randomScalar(order: bigint): bigint {
  return readInteger(crypto.getRandomValues(new Uint8Array(64))) % (order - 1n) + 1n;
}

export function assemble(
  { g1, g2 }: HostCurve,
  { curve, alpha, beta }: VerifierPoints,
  { sums, b2 }: Omit<UnfinishedProof, "publicValues">,
): BareProof {
  const total = (host: HostGroup, start: HostPoint, parts: readonly ArrayBuffer[]): HostPoint =>
    parts.reduce((sum, part) => host.add(sum, joinSum(host.group, part, host)), start);
  const hostB: Coordinates = b2?.some(Boolean) ? decodeIntegers(b2, curve.fq.bytes) : null;
  try {
    return {
      a: total(g1, g1.from(alpha), sums.a),
      b: total(g2, g2.add(g2.from(beta), g2.from(hostB)), sums.b),
      c: total(g1, g1.zero, sums.c),
    };
  } catch {
    // The cause is dropped because it could quote a sum, and sums depend on the witness.
    throw new ProofError(`the device returned a sum that is not a point; ${DEVICE_ADVICE}`);
  }
}

/**
 * Makes the proof zero-knowledge. (A, B, C) is the proof with Groth's r = s = 0, and for any
 * nonzero t and s, (A/t, t·(B + s·δ), C + s·A) is valid too. For random t and s its first two
 * points are uniform and independent, and they determine the third, so it is distributed as an
 * ordinary proof is. Blinding by r would need a fifth MSM, of the B points in G1.
 *
 * This is arkworks' `rerandomize_proof`, after theorem 3 of eprint 2020/811. It works for any B,
 * and for any A but infinity, which an honest key gives with a probability of about 2^-254.
 */
export function blind(
  { g1, g2 }: HostCurve,
  { curve: { fr: { modulus } }, delta }: VerifierPoints,
  { a, b, c }: BareProof,
): ProofPoints {
  if (g1.isZero(a)) throw new ProofError("the proof cannot be blinded: the key is damaged");
  const [t, s] = [randomScalar(modulus), randomScalar(modulus)];
  return {
    a: g1.coordinatesOf(g1.multiply(a, invert(t, modulus))),
    b: g2.coordinatesOf(g2.sum([b, g2.from(delta)], [t, t * s % modulus])),
    c: g1.coordinatesOf(g1.add(c, g1.multiply(a, s))),
  };
}
