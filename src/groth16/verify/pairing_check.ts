/** Groth16's verification equation: e(A, B) = e(α, β) · e(Σ xᵢ·ICᵢ, γ) · e(C, δ). */
import type { Curve } from "../../curves/curve.ts";
import { HostCurve, type Lines, type MillerValue } from "../../curves/host/host_curve.ts";
import type { HostGroup, HostPoint } from "../../curves/host/host_group.ts";
import type { Coordinates } from "../../curves/points.ts";

export interface VerifierPoints {
  readonly curve: Curve;
  readonly alpha: Coordinates;
  readonly beta: Coordinates;
  readonly gamma: Coordinates;
  readonly delta: Coordinates;
  readonly ic: readonly Coordinates[];
}

/** A proof's points. Their coordinates must be within the field, but they may be off the curve. */
export interface ProofPoints {
  readonly a: Coordinates;
  readonly b: Coordinates;
  readonly c: Coordinates;
}

/** Why a proof of one statement is invalid, or `undefined` if it is valid. */
export type ProofCheck = (proof: ProofPoints) => string | undefined;

/** Why a point is not an element of its group, if it is not. */
export function membershipFault(group: HostGroup, point: HostPoint): string | undefined {
  if (!group.isOnCurve(point)) return "is not on the curve";
  return group.isZero(point) || group.isInSubgroup(point) ? undefined : "is outside the subgroup";
}

/**
 * Verifies proofs under one key, with the Miller loop of (α, β) and the lines of γ and δ
 * precomputed.
 */
export class PairingCheck {
  readonly #host: HostCurve;
  readonly #ic: readonly HostPoint[];
  readonly #gamma: Lines;
  readonly #delta: Lines;
  readonly #alphaBeta: MillerValue;

  constructor({ curve, alpha, beta, gamma, delta, ic }: VerifierPoints) {
    const host = this.#host = HostCurve.of(curve);
    const linesOf = (point: Coordinates): Lines => host.linesOf(host.g2.from(point));
    this.#ic = ic.map((point) => host.g1.from(point));
    this.#gamma = linesOf(gamma);
    this.#delta = linesOf(delta);
    this.#alphaBeta = host.millerLoop(host.g1.from(alpha), linesOf(beta));
  }

  /** Why a proof is invalid, or `undefined` if it is valid. */
  fault(signals: readonly bigint[], proof: ProofPoints): string | undefined {
    return this.forSignals(signals)(proof);
  }

  /** Does the part that needs no proof, which a prover can do while the device works. */
  forSignals(signals: readonly bigint[]): ProofCheck {
    const [host, expected] = [this.#host, this.#ic.length - 1];
    if (signals.length !== expected) {
      return () => `the key expects ${expected} public signals, found ${signals.length}`;
    }
    const { modulus } = host.g1.group.fr;
    const outside = signals.findIndex((signal) => signal < 0n || signal >= modulus);
    if (outside >= 0) return () => `public signal ${outside} is outside the field`;
    const sum = host.g1.sum(this.#ic, [1n, ...signals]);
    const statement = host.multiply(host.millerLoop(sum, this.#gamma), this.#alphaBeta);
    return (proof) => this.#proofFault(statement, proof);
  }

  #proofFault(statement: MillerValue, proof: ProofPoints): string | undefined {
    const host = this.#host;
    const { g1, g2 } = host;
    const [a, b, c] = [g1.from(proof.a), g2.from(proof.b), g1.from(proof.c)];
    for (const [name, group, point] of [["a", g1, a], ["b", g2, b], ["c", g1, c]] as const) {
      const fault = membershipFault(group, point);
      if (fault) return `pi_${name} ${fault}`;
    }
    const total = host.multiply(host.millerLoops([g1.negate(a), b], [c, this.#delta]), statement);
    return host.cancels(total) ? undefined : "the pairing equation does not hold";
  }
}
