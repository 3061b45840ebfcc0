import type { Curve, Group } from "../../curves/curve.ts";
import { HostCurve } from "../../curves/host/host_curve.ts";
import type { Coordinates } from "../../curves/points.ts";
import { InputError } from "../../gpu/errors.ts";
import { integerOf, isRecord } from "../../io/exact_json.ts";
import { within } from "../../io/input_errors.ts";
import { curveInJson } from "../formats/curve_names.ts";
import { coordinatesIn, type Proof, type VerificationKey } from "../formats/proof_json.ts";
import { MAX_PUBLIC_SIGNALS } from "../formats/zkey.ts";
import { checkUnder } from "./known_keys.ts";
import { membershipFault, type PairingCheck, type VerifierPoints } from "./pairing_check.ts";

/** Parsed JSON, and what error messages call it. */
export interface Document {
  readonly name: string;
  readonly json: unknown;
}

function kindOf(json: unknown): string | undefined {
  if (Array.isArray(json)) return "a list of public signals";
  if (!isRecord(json)) return undefined;
  return "pi_a" in json ? "a proof" : "vk_alpha_1" in json ? "a verification key" : undefined;
}

export function requireKind(json: unknown, expected: string): void {
  if (isRecord(json) && (json.protocol ?? "groth16") !== "groth16") {
    const found = typeof json.protocol === "string"
      ? `, found "${json.protocol.slice(0, 20)}"`
      : "";
    throw new InputError(`protocol: expected "groth16"${found}`);
  }
  const kind = kindOf(json);
  if (kind === expected) return;
  const finding = kind ? `, found ${kind}; check the order of the arguments` : "";
  throw new InputError(`expected ${expected}${finding}`);
}

function requireList(json: unknown, place: string): unknown[] {
  if (Array.isArray(json) && json.length <= MAX_PUBLIC_SIGNALS + 1) return Array.from(json);
  throw new InputError(
    `${place}: expected a list for at most ${MAX_PUBLIC_SIGNALS} public signals`,
  );
}

/** A point that may still be off the curve, or why the numbers are no point at all. */
function pointIn(json: unknown, group: Group, place: string): Coordinates | string {
  const coordinates = coordinatesIn(json, group, place);
  if (!coordinates) return null;
  if (coordinates.some((value) => value < 0n || value >= group.fq.modulus)) {
    return `${place} has a coordinate outside the field`;
  }
  // No point of either group has y = 0.
  return coordinates.slice(group.degree).some(Boolean)
    ? coordinates
    : `${place} is not on the curve`;
}

/**
 * A point of a key that has been parsed, but not yet checked to be on the curve and in the
 * subgroup.
 */
interface Claim {
  readonly group: Group;
  readonly place: string;
  readonly point: Coordinates;
}

function requireMembers(curve: Curve, claims: readonly Claim[]): void {
  for (const { group: { name }, place, point } of claims) {
    const group = HostCurve.of(curve)[name];
    const fault = membershipFault(group, group.from(point));
    if (fault) throw new InputError(`${place} ${fault}`);
  }
}

/** Adds each point to `claims` as it is read. */
function readKey(key: Record<string, unknown>, curve: Curve, claims: Claim[]): VerifierPoints {
  const member = (group: Group, place: string, value: unknown = key[place]): Coordinates => {
    const point = pointIn(value, group, place);
    if (typeof point === "string") throw new InputError(point);
    claims.push({ group, place, point });
    return point;
  };
  const ic = requireList(key.IC, "IC").map((point, i) => member(curve.g1, `IC[${i}]`, point));
  if (
    ic.length === 0 || integerOf(key.nPublic ?? ic.length - 1, "nPublic") !== BigInt(ic.length - 1)
  ) {
    throw new InputError(`IC must hold nPublic + 1 points, found ${ic.length}`);
  }
  const [beta, gamma, delta] = ["beta", "gamma", "delta"].map((x) => member(curve.g2, `vk_${x}_2`));
  return { curve, alpha: member(curve.g1, "vk_alpha_1"), beta, gamma, delta, ic };
}

function prepareKey(key: Record<string, unknown>, curve: Curve): PairingCheck {
  const claims: Claim[] = [];
  let points: VerifierPoints;
  try {
    points = readKey(key, curve, claims);
  } catch (error) {
    // An earlier point may be invalid too, and the error should name the first fault in the key.
    requireMembers(curve, claims);
    throw error;
  }
  return checkUnder(points, () => requireMembers(curve, claims));
}

export function readSignals(json: unknown): bigint[] {
  requireKind(json, "a list of public signals");
  return requireList(json, "public signals").map((x, i) => integerOf(x, `public signal ${i}`));
}

/** The three points, or in place of some of them why the proof is invalid. */
export function readProof(json: unknown, curve: Curve): (Coordinates | string)[] {
  requireKind(json, "a proof");
  const proof = json as Record<string, unknown>;
  // rapidsnark leaves the curve out.
  const claimed = proof.curve === undefined ? curve : curveInJson(proof.curve);
  if (claimed !== curve) {
    return [`it is for the curve ${claimed.name}, but the key for ${curve.name}`];
  }
  const groups = { pi_a: curve.g1, pi_b: curve.g2, pi_c: curve.g1 };
  return Object.entries(groups).map(([place, group]) => pointIn(proof[place], group, place));
}

/** Checks any number of proofs under one key. */
export class Verifier {
  readonly #curve: Curve;
  readonly #check: PairingCheck;

  /** `key` is parsed `verification_key.json`. A malformed one throws. */
  constructor(key: unknown) {
    requireKind(key, "a verification key");
    const members = key as Record<string, unknown>;
    this.#curve = curveInJson(members.curve);
    this.#check = prepareKey(members, this.#curve);
  }

  /** Why a proof is invalid, or `undefined` if it is valid. Malformed documents throw. */
  async findFault(signals: Document, proof: Document): Promise<string | undefined> {
    const values = await within(signals.name, () => readSignals(signals.json));
    const parts = await within(proof.name, () => readProof(proof.json, this.#curve));
    const [a, b, c] = parts as Coordinates[];
    return parts.find((part) => typeof part === "string") ??
      this.#check.fault(values, { a, b, c });
  }
}

export async function findFault(
  key: Document,
  signals: Document,
  proof: Document,
): Promise<string | undefined> {
  const verifier = await within(key.name, () => new Verifier(key.json));
  return await verifier.findFault(signals, proof);
}

/**
 * Checks a Groth16 proof, as `snarkjs.groth16.verify` does. It needs no device.
 *
 * @param key The parsed `verification_key.json`. Recent keys are recognised by their contents, and
 *   their points are not checked again.
 * @param publicSignals The parsed `public.json`. A value past 2^53 must be a string or a bigint.
 * @param proof The parsed `proof.json`.
 * @returns Whether the proof is valid. It is not if one of its points is off the curve or outside
 *   the subgroup, a public signal is outside the field, or their number is wrong.
 * @throws {InputError} when an argument is malformed, or a point of the key is invalid.
 *
 * @example
 * ```ts
 * import { verify } from "../../../mod.ts";
 *
 * const folder = "tests/groth16/fixtures/bn254";
 * const json = async (name: string) => JSON.parse(await Deno.readTextFile(`${folder}/${name}.json`));
 * console.log(await verify(await json("verification_key"), await json("public"), await json("proof")));
 * ```
 */
export async function verify(
  key: VerificationKey,
  publicSignals: readonly (string | bigint | number)[],
  proof: Proof,
): Promise<boolean> {
  const fault = await findFault(
    { name: "the verification key", json: key },
    { name: "the public signals", json: publicSignals },
    { name: "the proof", json: proof },
  );
  return fault === undefined;
}
