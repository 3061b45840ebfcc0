/** Many sums of G2 points at once, in affine coordinates, sharing one inversion for each round. */
import { invert } from "../../deps/noble.ts";

/** x = x0 + x1·i and y likewise, where i² = −1. Parts lie strictly between −p and p. */
export type Affine = readonly [x0: bigint, x1: bigint, y0: bigint, y1: bigint];

/** The line through two points, with its slope still a fraction, and the list that gets their sum. */
interface Chord {
  readonly list: Affine[];
  readonly p: Affine;
  readonly q: Affine;
  /** The slope is (n0 + n1·i) / norm. */
  readonly n0: bigint;
  readonly n1: bigint;
  readonly norm: bigint;
}

/**
 * The chord or tangent through p and q, or `undefined` if their sum is infinity. In Fq2 only zero
 * has norm 0, since −1 is not a square in Fq.
 */
function chordOf(list: Affine[], [p, q]: [Affine, Affine], modulus: bigint): Chord | undefined {
  let run0 = q[0] - p[0], run1 = q[1] - p[1], rise0 = q[2] - p[2], rise1 = q[3] - p[3];
  let norm = (run0 * run0 + run1 * run1) % modulus;
  if (norm === 0n) {
    // Equal x: the tangent's slope is 3x² / 2y. For opposite points this denominator is 0 as well.
    [run0, run1] = [p[2] + q[2], p[3] + q[3]];
    [rise0, rise1] = [3n * (p[0] * p[0] - p[1] * p[1]), 6n * p[0] * p[1]];
    norm = (run0 * run0 + run1 * run1) % modulus;
    if (norm === 0n) return undefined;
  }
  return { list, p, q, norm, n0: rise0 * run0 + rise1 * run1, n1: rise1 * run0 - rise0 * run1 };
}

/** Montgomery's trick: one inversion of the norms' product gives the inverse of each. */
function addAll(chords: readonly Chord[], modulus: bigint): void {
  const products = [1n];
  chords.forEach(({ norm }, i) => products.push(products[i] * norm % modulus));
  let inverse = invert(products[chords.length], modulus);
  for (let i = chords.length - 1; i >= 0; i--) {
    const { list, p, q, n0, n1, norm } = chords[i];
    const inverseNorm = inverse * products[i] % modulus;
    inverse = inverse * norm % modulus;
    const s0 = n0 * inverseNorm % modulus, s1 = n1 * inverseNorm % modulus;
    const x0 = ((s0 + s1) * (s0 - s1) - p[0] - q[0]) % modulus;
    const x1 = (2n * s0 * s1 - p[1] - q[1]) % modulus;
    const d0 = p[0] - x0, d1 = p[1] - x1;
    list.push([x0, x1, (s0 * d0 - s1 * d1 - p[2]) % modulus, (s0 * d1 + s1 * d0 - p[3]) % modulus]);
  }
}

/**
 * The additions that share an inversion: enough to amortise it, and few enough that their temporary
 * bigints are collected in the young generation.
 */
const CHORDS_AT_ONCE = 1024;

/** Replaces each list's points with their sum, or with nothing if that is infinity. */
export function sumEach(lists: readonly Affine[][], modulus: bigint): void {
  for (let open = lists; open.length > 0; open = open.filter(({ length }) => length > 1)) {
    const chords: Chord[] = [];
    for (const list of open) {
      const paired = list.splice(list.length % 2);
      for (let i = 0; i < paired.length; i += 2) {
        const chord = chordOf(list, [paired[i], paired[i + 1]], modulus);
        if (chord && chords.push(chord) === CHORDS_AT_ONCE) addAll(chords.splice(0), modulus);
      }
    }
    if (chords.length > 0) addAll(chords, modulus);
  }
}
