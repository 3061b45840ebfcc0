import {
  bls12_381,
  bn254,
  type WeierstrassPoint,
  type WeierstrassPointCons,
} from "../deps/noble.ts";
import { oneOf } from "../io/input_errors.ts";
import { defineField, type Field } from "./field/field.ts";

export { type Field, rootOfUnity } from "./field/field.ts";

/** A pairing curve. snarkjs calls these two `bn128` and `bls12381`. */
export type CurveName = "bn254" | "bls12-381";

/** One of a pairing curve's two groups: G1 lies over the base field and G2 over its extension. */
export type GroupName = "g1" | "g2";

/** An element of Fq, or of Fq2 = Fq[i] / (i² + 1). */
export type Coordinate = bigint | { c0: bigint; c1: bigint };

export type Point = WeierstrassPoint<Coordinate>;

export interface Group {
  readonly name: GroupName;
  /** Its curve and its name, as in "bn254 G2". */
  readonly title: string;
  readonly fq: Field;
  readonly fr: Field;
  /** How many elements of Fq make a coordinate. */
  readonly degree: 1 | 2;
  readonly pointBytes: number;
  readonly Point: WeierstrassPointCons<Coordinate>;
  /**
   * Kernels work on the isomorphic curve y² = x³ + b·scale⁶, reached by (x·scale², y·scale³). The
   * scale is chosen to make `b3`, three times that curve's constant, too small to need a product.
   */
  readonly scale: readonly bigint[];
  readonly b3: readonly number[];
}

export interface Curve {
  readonly name: CurveName;
  readonly fq: Field;
  readonly fr: Field;
  readonly g1: Group;
  readonly g2: Group;
}

function defineCurve(
  name: CurveName,
  { G1, G2, fq }: Record<"G1" | "G2", { Point: object }> & { fq: Field },
  twist: Pick<Group, "scale" | "b3">,
): Curve {
  const [P1, P2] = [G1.Point, G2.Point] as Group["Point"][];
  const fr = defineField(P1.Fn.ORDER);
  const b3 = [3 * Number(P1.CURVE().b)];
  const over = (degree: 1 | 2): Omit<Group, "name" | "Point" | "scale" | "b3"> => (
    { title: `${name} G${degree}`, fq, fr, degree, pointBytes: 2 * degree * fq.bytes }
  );
  return {
    name,
    fq,
    fr,
    g1: { name: "g1", ...over(1), Point: P1, scale: [1n], b3 },
    g2: { name: "g2", ...over(2), Point: P2, ...twist },
  };
}

export const CURVE_NAMES = ["bn254", "bls12-381"] as const;
export const GROUP_NAMES = ["g1", "g2"] as const;

export const CURVES: Readonly<Record<CurveName, Curve>> = {
  "bn254": defineCurve("bn254", { ...bn254, fq: defineField(bn254.fields.Fp.ORDER) }, {
    b3: [2, 1],
    scale: [
      0x2f6cf639ab5521d41a4a8a1e30d7aadf9bddddc30aeeb6cae4bad676ba51380bn,
      0x217046c24f9318885ecbffff40675398878259b02d4f4e1a7f7e95d6d10fdadfn,
    ],
  }),
  "bls12-381": defineCurve(
    "bls12-381",
    { ...bls12_381, fq: defineField(bls12_381.fields.Fp.ORDER) },
    {
      b3: [2, 2],
      scale: [
        0x9f64800c4c997af191289fe6b29921022cec61a41342277f518a80c214d2fab652cd036108b697526c934ce9eb1bb94n,
        0n,
      ],
    },
  ),
};

export function curveNamed(curve: CurveName): Curve {
  return CURVES[oneOf("curve", curve, CURVE_NAMES)];
}

export function groupNamed(curve: CurveName, group: GroupName): Group {
  return curveNamed(curve)[oneOf("group", group, GROUP_NAMES)];
}
