/** Seeded points, friendly and hostile, and what noble says of them by the plainest means. */
import { CURVES, type Group, type Point } from "../../../src/curves/curve.ts";
import { coordinateFrom } from "../../../src/curves/points.ts";
import type { dice } from "../support.ts";

export type Dice = ReturnType<typeof dice>;

/** The powers of small primes in each cofactor. */
const COFACTORS: Record<string, [prime: bigint, power: bigint][]> = {
  "bn254 G1": [],
  "bn254 G2": [[10069n, 1n], [5864401n, 1n], [1875725156269n, 1n]],
  "bls12-381 G1": [[3n, 1n], [11n, 2n], [10177n, 2n], [859267n, 2n], [52437899n, 2n]],
  "bls12-381 G2": [[13n, 2n], [23n, 2n], [2713n, 1n], [11953n, 1n], [262069n, 1n]],
};

export const GROUPS = Object.values(CURVES).flatMap((curve) =>
  [curve.g1, curve.g2].map((group) => ({ curve, group }))
);

/** Doubling and adding, which is right outside the subgroup and for any scalar. */
export function times({ Point }: Group, point: Point, scalar: bigint) {
  return [...scalar.toString(2)].reduce(
    (sum, bit) => bit === "1" ? sum.double().add(point) : sum.double(),
    Point.ZERO,
  );
}

export function scalarOf({ fr }: Group, roll: Dice) {
  return roll.bits(300) % fr.modulus;
}

export function member(group: Group, roll: Dice) {
  return times(group, group.Point.BASE, scalarOf(group, roll));
}

/** A point of the whole curve. */
export function anyPoint({ Point, degree, fq }: Group, roll: Dice) {
  const { Fp } = Point;
  for (;;) {
    const x = coordinateFrom(Array.from({ length: degree }, () => roll.bits(400) % fq.modulus));
    try {
      return Point.fromAffine({ x, y: Fp.sqrt(Fp.add(Fp.mul(Fp.sqr(x), x), Point.CURVE().b)) });
    } catch {
      continue;
    }
  }
}

/** For each small prime of the cofactor, a point of that order, and one for the rest of it. */
export function torsionPoints(group: Group, roll: Dice) {
  const { h, n } = group.Point.CURVE();
  const powers = COFACTORS[group.title].map(([prime, power]) => prime ** power);
  const rest = powers.reduce((left, power) => left / power, h);
  return [...powers, rest].filter((power) => power > 1n).map((power) => {
    if (h % power !== 0n) throw new Error(`${power} does not divide the cofactor`);
    for (;;) {
      const point = times(group, anyPoint(group, roll), n * h / power);
      if (!point.is0()) return point;
    }
  });
}
