/** The host's arithmetic for each proof and each verification. */
import type { Curve, CurveName } from "../curve.ts";
import { Bn254G1, Bn254G2 } from "./bn254_groups.ts";
import { HostGroup, type HostPoint } from "./host_group.ts";
import { FP_WORDS, Mcl, type Struct } from "./mcl.ts";

/** The lines of a G2 point's Miller loop; none for infinity. */
export type Lines = Struct | undefined;

/** An element of Fq12. It is a pairing's value only after the final exponentiation. */
export type MillerValue = Struct;

const FP12_WORDS = 12 * FP_WORDS;

const GROUPS: Record<CurveName, readonly [typeof HostGroup, typeof HostGroup]> = {
  "bn254": [Bn254G1, Bn254G2],
  "bls12-381": [HostGroup, HostGroup],
};

const instances = new Map<CurveName, HostCurve>();

/** A curve's groups and its optimal ate pairing, on mcl. A pair that holds infinity gives 1. */
export class HostCurve {
  readonly g1: HostGroup;
  readonly g2: HostGroup;
  readonly #mcl: Mcl;

  private constructor({ name, g1, g2 }: Curve) {
    const [G1, G2] = GROUPS[name];
    this.#mcl = new Mcl(name);
    this.g1 = new G1(this.#mcl, g1);
    this.g2 = new G2(this.#mcl, g2);
  }

  /** The first call on a thread takes up to 30 ms, so leave it until the device has work. */
  static of(curve: Curve): HostCurve {
    if (!instances.has(curve.name)) instances.set(curve.name, new HostCurve(curve));
    return instances.get(curve.name)!;
  }

  get memoryBytes(): number {
    return this.#mcl.memoryBytes;
  }

  linesOf(point: HostPoint): Lines {
    if (this.g2.isZero(point)) return undefined;
    const words = 2 * this.#mcl.ask("_getUint64NumToPrecompute");
    return this.#mcl.compute("_precomputeG2", words, point);
  }

  millerLoop(point: HostPoint, lines: Lines): MillerValue {
    if (!lines || this.g1.isZero(point)) return this.#mcl.compute("GT_setInt32", FP12_WORDS, 1);
    return this.#mcl.compute("_precomputedMillerLoop", FP12_WORDS, point, lines);
  }

  /** The product of two loops, which share their squarings. The second one's lines are known. */
  millerLoops(
    [p, q]: readonly [HostPoint, HostPoint],
    [point, lines]: readonly [HostPoint, Lines],
  ): MillerValue {
    // mcl's joint loop does not look for infinity in G1.
    if (!lines || this.g1.isZero(point) || this.g1.isZero(p) || this.g2.isZero(q)) {
      return this.multiply(this.millerLoop(p, this.linesOf(q)), this.millerLoop(point, lines));
    }
    return this.#mcl.compute("_precomputedMillerLoop2mixed", FP12_WORDS, p, q, point, lines);
  }

  multiply(a: MillerValue, b: MillerValue): MillerValue {
    return this.#mcl.compute("GT_mul", FP12_WORDS, a, b);
  }

  /** Whether the pairings whose loops gave this value have the product 1. */
  cancels(value: MillerValue): boolean {
    return this.#mcl.ask("GT_isZero", value) === 0 &&
      this.#mcl.ask("GT_isOne", this.#exponentiate(value)) === 1;
  }

  /** The twelve parts of e(p, q), in the order of the tower Fq2, Fq6, Fq12. */
  pair(p: HostPoint, q: HostPoint): bigint[] {
    return this.g1.field.partsOf(this.#exponentiate(this.millerLoop(p, this.linesOf(q))));
  }

  #exponentiate(value: MillerValue): Struct {
    return this.#mcl.compute("_finalExp", FP12_WORDS, value);
  }
}
