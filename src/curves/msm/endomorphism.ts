/**
 * Maps of a group to itself that cost two products, and multiply a point of order r by a constant λ.
 * With a base's images as further bases, its scalar splits into short parts that share their buckets.
 */
import splitCode from "../../../shaders/curves/msm/msm_split.wgsl" with { type: "text" };
import wholeCode from "../../../shaders/curves/msm/msm_whole.wgsl" with { type: "text" };
import shorterCode from "../../../shaders/curves/msm/shorter_scalar.wgsl" with { type: "text" };
import { type Shader, unroll } from "../../gpu/shader.ts";
import { type Coordinate, CURVES, type Group } from "../curve.ts";
import { range } from "../field/field.ts";
import { fieldFor } from "../field/limbs.ts";
import { fieldShaders } from "../field/shader.ts";
import { conjugateOf, coordinateFrom } from "../points.ts";

type Matrix = readonly (readonly bigint[])[];

export interface Endomorphism {
  readonly eigenvalue: bigint;
  /** Whether it conjugates the coordinates before it multiplies them. */
  readonly conjugates: boolean;
  /** Short rows v with Σ v[i]·λ^i ≡ 0 modulo r, which generate all such rows. */
  readonly basis: Matrix;
}

/** The integers that the curves are made from. */
const [U, Z] = [0x44e992b44a6909f1n, -0xd201000000010000n];

/** The cube root of unity, which both groups have, and then the Frobenius map of G2. */
const ENDOMORPHISMS: Record<"bn254" | "bls12-381", readonly [Endomorphism, Endomorphism]> = {
  "bn254": [{
    eigenvalue: 36n * U ** 3n + 18n * U * U + 6n * U + 1n,
    conjugates: false,
    basis: [[2n * U + 1n, -6n * U * U - 2n * U], [6n * U * U + 4n * U + 1n, 2n * U + 1n]],
  }, {
    eigenvalue: 6n * U * U,
    conjugates: true,
    basis: [
      [2n * U + 1n, 0n, 2n * U, 1n],
      [2n * U, U + 1n, -U, U],
      [U + 1n, U, U, -2n * U],
      [2n * U + 1n, -U, -U - 1n, -U],
    ],
  }],
  "bls12-381": [{
    eigenvalue: Z * Z - 1n,
    conjugates: false,
    basis: [[Z * Z - 1n, -1n], [1n, Z * Z]],
  }, {
    eigenvalue: Z,
    conjugates: true,
    basis: [[Z, -1n, 0n, 0n], [0n, Z, -1n, 0n], [0n, 0n, Z, -1n], [1n, 0n, -1n, Z]],
  }],
};

/** The one that splits a scalar into this many parts: 2, or in G2 also 4. With 1 there is none. */
export function endomorphismOf({ fr }: Group, parts: number): Endomorphism | undefined {
  const curve = fr === CURVES.bn254.fr ? "bn254" : "bls12-381";
  return ENDOMORPHISMS[curve].find(({ basis }) => basis.length === parts);
}

/**
 * Exact rounding would leave at most half of each row of the basis. The terms of the kernel's last
 * quotients add up to less than 2^15, so rounding them in f32 adds at most 0.02 of a row.
 */
const MOST_OF_A_ROW = 0.525;

/** The bits of a part, its sign included. A whole scalar is at most r/2 in magnitude. */
export function partBits(group: Group, parts: number): number {
  const basis = endomorphismOf(group, parts)?.basis;
  if (!basis) return group.fr.bits;
  const reach = range(parts).map((i) =>
    basis.reduce((sum, row) => sum + Math.abs(Number(row[i])), 0)
  );
  return 1 + Math.ceil(Math.log2(MOST_OF_A_ROW * Math.max(...reach)));
}

const knownFactors = new Map<string, Coordinate[]>();

/** What the map multiplies x and y by on the kernels' curve. They follow from one point's image. */
export function imageFactors(group: Group, map: Endomorphism): Coordinate[] {
  const key = `${group.title} ${map.basis.length}`;
  return knownFactors.get(key) ?? knownFactors.set(key, findFactors(group, map)).get(key)!;
}

function findFactors(group: Group, { eigenvalue, conjugates }: Endomorphism): Coordinate[] {
  const { Point: { BASE, ZERO, Fp, Fn }, scale } = group;
  const u = coordinateFrom(scale);
  const image = ZERO.add(BASE).multiplyUnsafe(Fn.create(eigenvalue)).toAffine();
  return (["x", "y"] as const).map((axis, i) => {
    const moved = Fp.pow(u, BigInt(2 + i));
    const [from, to] = [Fp.mul(BASE[axis], moved), Fp.mul(image[axis], moved)];
    return Fp.div(to, conjugates ? conjugateOf(group, from) : from);
  });
}

function determinant(rows: Matrix): bigint {
  if (rows.length === 0) return 1n;
  return rows[0].reduce((sum, entry, j) => sum + entry * cofactor(rows, 0, j), 0n);
}

function cofactor(rows: Matrix, i: number, j: number): bigint {
  const minor = determinant(rows.toSpliced(i, 1).map((row) => row.toSpliced(j, 1)));
  return (i + j) % 2 === 0 ? minor : -minor;
}

/** Four products of a quotient and a limb of the basis fit an i32. */
const LIMB_BITS = 14;
/** Limbs of a 256-bit scalar, of which the first is short. */
const SCALAR_LIMBS = Math.ceil(256 / LIMB_BITS);

/** Smaller factors change no quotient, and may be too small for an f32. */
const NEGLIGIBLE = 2 ** -64;

/** WGSL for `cut_scalar`, which hands each part of a scalar to `cut_digits`. */
export function splitShader(group: Group, parts: number): Shader {
  const basis = endomorphismOf(group, parts)?.basis;
  if (!basis) return { name: "cut_scalar", code: wholeCode };
  const bits = partBits(group, parts);
  const limbs = Math.ceil(bits / LIMB_BITS);
  const rest = basis.map((row) => [...row]);
  const basisLimbs = range(limbs).map((l) =>
    rest.map((row) =>
      `Parts(${
        row.map((entry, i) => {
          const limb = l < limbs - 1 ? BigInt.asIntN(LIMB_BITS, entry) : entry;
          row[i] = entry - limb >> BigInt(LIMB_BITS);
          return limb;
        })
      })`
    )
  );
  // The basis's inverse, times the weight of the third limb from the top once all have moved up.
  const weight = 2 ** (LIMB_BITS * (limbs - 2)) / Number(determinant(basis));
  const inverse = range(parts).flatMap((i) =>
    range(parts).map((j) => weight * Number(cofactor(basis, j, i)))
  ).map((entry) => Math.abs(entry) < NEGLIGIBLE ? "0f" : `${entry.toExponential()}f`);
  const beyond = range(4).map((i) => BigInt.asUintN(32, -1n << BigInt(bits - 1) >> BigInt(32 * i)));
  const code = `
    alias Parts = vec${parts}i;
    alias Floats = vec${parts}f;
    alias Unsigned = vec${parts}u;
    const PARTS = ${parts}u;
    const LIMB_BITS = ${LIMB_BITS}u;
    const FIRST_LIMB_BITS = ${256 - (SCALAR_LIMBS - 1) * LIMB_BITS}u;
    const LIMBS = ${limbs}u;
    const STEPS = ${SCALAR_LIMBS - limbs}u;
    const BASIS = array(${basisLimbs.map((rows) => `array(${rows})`)});
    const TO_QUOTIENTS = mat${parts}x${parts}f(${inverse});
    const BEYOND_A_PART = vec4u(${beyond});`;
  const shader = { name: "cut_scalar", code: splitCode, includes: [{ name: "lattice", code }] };
  return unroll(shader, { LIMBS: limbs, PARTS: parts });
}

/** Splitting a scalar needs no field product, so it uses the limbs with the cheapest carries. */
const PLAIN_LIMBS = { field: { int64: false, mul24: false, rowByRow: false } };

/** "shorter_scalar.wgsl", for scalars that are split into this many parts. */
export function shorterScalarShader(group: Group, parts: number): Shader {
  const field = fieldShaders(fieldFor(PLAIN_LIMBS, group.fr), "Fr");
  return {
    name: "shorter_scalar.wgsl",
    code: shorterCode,
    includes: [splitShader(group, parts), ...field],
  };
}
