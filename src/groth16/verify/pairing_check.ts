/** Groth16's verification equation: e(A, B) = e(α, β) · e(Σ xᵢ·ICᵢ, γ) · e(C, δ). */
import type { Curve, Group, Point } from "../../curves/curve.ts";
import { isOnCurve } from "../../curves/points.ts";
import { bls12_381, bn254, mulAddUnsafe } from "../../deps/noble.ts";

export interface VerifierPoints {
  readonly curve: Curve;
  readonly alpha: Point;
  readonly beta: Point;
  readonly gamma: Point;
  readonly delta: Point;
  readonly ic: readonly Point[];
}

export interface ProofPoints {
  readonly a: Point;
  readonly b: Point;
  readonly c: Point;
}

type Pairing = Pick<typeof bn254, "G2" | "fields" | "utils" | "millerLoopBatch">;
/** The lines of a G2 point's Miller loop; none for infinity. */
type Lines = ReturnType<Pairing["utils"]["calcPairingPrecomputes"]> | undefined;
type Fp12 = ReturnType<Pairing["millerLoopBatch"]>;

/** Bounds the tables that one interleaved multiplication holds. */
const POINTS_PER_SUM = 1024;

/** Why a point is not an element of its group, if it is not. */
export function membershipFault(group: Group, point: Point): string | undefined {
  if (!isOnCurve(group, point)) return "is not on the curve";
  return point.is0() || point.isTorsionFree() ? undefined : "is outside the subgroup";
}

function pairingOf({ name }: Curve): Pairing {
  return name === "bn254" ? bn254 : bls12_381;
}

export function pairAlphaBeta({ curve, alpha, beta }: VerifierPoints): Fp12 {
  const pairing = pairingOf(curve);
  return pairing.fields.Fp12.finalExponentiate(
    millerLoop(pairing, [[alpha, linesOf(pairing, beta)]]),
  );
}

function linesOf({ utils }: Pairing, point: Point): Lines {
  if (point.is0()) return undefined;
  return utils.calcPairingPrecomputes(point as Pairing["G2"]["Point"]["BASE"]);
}

/** A pair that holds infinity contributes 1. */
function millerLoop(pairing: Pairing, pairs: readonly (readonly [Point, Lines])[]): Fp12 {
  return pairing.millerLoopBatch(pairs.flatMap(([point, lines]) => {
    if (!lines || point.is0()) return [];
    const { x, y } = point.toAffine();
    return [[lines, x as bigint, y as bigint]];
  }));
}

/** Does once what every check under one key shares. */
export class PairingCheck {
  readonly #key: VerifierPoints;
  readonly #pairing: Pairing;
  readonly #gamma: Lines;
  readonly #delta: Lines;
  readonly #alphaBeta: Fp12;

  constructor(key: VerifierPoints) {
    this.#key = key;
    this.#pairing = pairingOf(key.curve);
    this.#gamma = linesOf(this.#pairing, key.gamma);
    this.#delta = linesOf(this.#pairing, key.delta);
    this.#alphaBeta = millerLoop(this.#pairing, [[key.alpha, linesOf(this.#pairing, key.beta)]]);
  }

  /** Why a proof is invalid, or `undefined` if it is valid. */
  fault(signals: readonly bigint[], { a, b, c }: ProofPoints): string | undefined {
    const { curve: { fr, g1, g2 }, ic } = this.#key;
    if (signals.length !== ic.length - 1) {
      return `the key expects ${ic.length - 1} public signals, found ${signals.length}`;
    }
    const outside = signals.findIndex((signal) => signal < 0n || signal >= fr.modulus);
    if (outside >= 0) return `public signal ${outside} is outside the field`;
    for (const [name, group, point] of [["a", g1, a], ["b", g2, b], ["c", g1, c]] as const) {
      const fault = membershipFault(group, point);
      if (fault) return `pi_${name} ${fault}`;
    }
    const { Fp12 } = this.#pairing.fields;
    const product = millerLoop(this.#pairing, [
      [a.negate(), linesOf(this.#pairing, b)],
      [this.#publicSum(signals), this.#gamma],
      [c, this.#delta],
    ]);
    const total = Fp12.mul(product, this.#alphaBeta);
    const holds = !Fp12.is0(total) && Fp12.eql(Fp12.finalExponentiate(total), Fp12.ONE);
    return holds ? undefined : "the pairing equation does not hold";
  }

  #publicSum(signals: readonly bigint[]): Point {
    const { curve: { g1 }, ic: [constant, ...points] } = this.#key;
    // Public signals are often bits, which need no multiplication.
    let sum = points.reduce((total, p, i) => signals[i] === 1n ? total.add(p) : total, constant);
    const wide = [...signals.keys()].filter((i) => signals[i] > 1n);
    for (let first = 0; first < wide.length; first += POINTS_PER_SUM) {
      const part = wide.slice(first, first + POINTS_PER_SUM);
      sum = sum.add(
        mulAddUnsafe(g1.Point, part.map((i) => points[i]), part.map((i) => signals[i])),
      );
    }
    return sum;
  }
}
