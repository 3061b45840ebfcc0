/** snarkjs's JSON forms of proofs, keys and points. */
import type { Curve, Group } from "../../curves/curve.ts";
import type { Coordinates } from "../../curves/points.ts";
import { InputError } from "../../gpu/errors.ts";
import { integerOf } from "../../io/exact_json.ts";
import type { ProofPoints } from "../verify/pairing_check.ts";
import { SNARKJS_NAMES } from "./curve_names.ts";

/** The contents of `proof.json`. Coordinates are decimal, and the third is 1 (or 0 at infinity). */
export interface Proof {
  /** A, in G1. */
  readonly pi_a: readonly string[];
  /** B, in G2. */
  readonly pi_b: readonly (readonly string[])[];
  /** C, in G1. */
  readonly pi_c: readonly string[];
  /** `"groth16"`. */
  readonly protocol?: string;
  /** `"bn128"` or `"bls12381"`. */
  readonly curve?: string;
}

/** A proof and the statement that it proves. */
export interface ProofResult {
  /** The contents of `proof.json`. */
  readonly proof: Proof;
  /** The contents of `public.json`: the outputs and then the public inputs, in decimal. */
  readonly publicSignals: string[];
}

/** The parts of `verification_key.json` that verification reads. */
export interface VerificationKey {
  /** `"groth16"`. */
  readonly protocol?: string;
  /** `"bn128"` or `"bls12381"`. */
  readonly curve: string;
  /** The number of public signals. */
  readonly nPublic?: number;
  /** α, in G1. */
  readonly vk_alpha_1: readonly string[];
  /** β, in G2. */
  readonly vk_beta_2: readonly (readonly string[])[];
  /** γ, in G2. */
  readonly vk_gamma_2: readonly (readonly string[])[];
  /** δ, in G2. */
  readonly vk_delta_2: readonly (readonly string[])[];
  /** A point of G1 for the constant 1, and one for each public signal. */
  readonly IC: readonly (readonly string[])[];
}

/** The text of a file, byte for byte as snarkjs writes it. */
export function formatJson(value: Proof | VerificationKey | readonly string[]): string {
  return JSON.stringify(value, null, 1);
}

export function g1Json(point: Coordinates): string[] {
  return [...point?.concat(1n) ?? [0, 1, 0]].map(String);
}

export function g2Json(point: Coordinates): string[][] {
  const flat = [...point?.concat(1n, 0n) ?? [0, 0, 1, 0, 0, 0]].map(String);
  return [flat.slice(0, 2), flat.slice(2, 4), flat.slice(4)];
}

export function proofJson(curve: Curve, { a, b, c }: ProofPoints): Proof {
  return {
    pi_a: g1Json(a),
    pi_b: g2Json(b),
    pi_c: g1Json(c),
    protocol: "groth16",
    curve: SNARKJS_NAMES[curve.name],
  };
}

/** The coordinates of a point in the order of binary files, or `null` for infinity. */
export function coordinatesIn(json: unknown, group: Group, place: string): bigint[] | null {
  const paired = group.name === "g2";
  const isElement = (value: unknown): boolean =>
    paired ? Array.isArray(value) && value.length === 2 : !Array.isArray(value);
  if (!Array.isArray(json) || json.length < 2 || json.length > 3 || !json.every(isElement)) {
    throw new InputError(`${place}: expected a list of 3 ${paired ? "pairs of " : ""}numbers`);
  }
  // Unlike `map`, this does not pass over the holes of a sparse array.
  const [x, y, [z, zHigh = 0n] = [1n]] = Array.from(
    json,
    (element) =>
      Array.from(
        Array.isArray(element) ? element : [element],
        (number) => integerOf(number, place),
      ),
  );
  if (zHigh === 0n && z === 1n) return [...x, ...y];
  if (zHigh === 0n && z === 0n) return null;
  throw new InputError(`${place}: expected an affine point, whose third coordinate is 1`);
}
