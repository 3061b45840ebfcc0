/** What other verifiers are given: a key as JSON, and a proof as the arguments of a contract. */
import { CURVES } from "../../curves/curve.ts";
import { HostCurve } from "../../curves/host/host_curve.ts";
import { InputError } from "../../gpu/errors.ts";
import { within } from "../../io/input_errors.ts";
import { type ByteSource, sourceOf } from "../../io/sources.ts";
import { SNARKJS_NAMES } from "../formats/curve_names.ts";
import { verifierPointsOf } from "../formats/key_points.ts";
import { coordinatesIn, g1Json, g2Json, type VerificationKey } from "../formats/proof_json.ts";
import { type KeyHeader, readProvingKey } from "../formats/zkey.ts";
import { type Document, readSignals, requireKind } from "./verify.ts";

/** The whole of `verification_key.json`. */
export interface ExportedKey extends Required<VerificationKey> {
  /** e(α, β). */
  readonly vk_alphabeta_12: readonly (readonly (readonly string[])[])[];
}

export function exportVerificationKey(header: KeyHeader): ExportedKey {
  const points = verifierPointsOf(header);
  const { curve } = points;
  const host = HostCurve.of(curve);
  const paired = host.pair(host.g1.from(points.alpha), host.g2.from(points.beta)).map(String);
  return {
    protocol: "groth16",
    curve: SNARKJS_NAMES[curve.name],
    nPublic: header.publicCount,
    vk_alpha_1: g1Json(points.alpha),
    vk_beta_2: g2Json(points.beta),
    vk_gamma_2: g2Json(points.gamma),
    vk_delta_2: g2Json(points.delta),
    vk_alphabeta_12: [0, 6].map((half) =>
      [0, 2, 4].map((i) => paired.slice(half + i, half + i + 2))
    ),
    IC: points.ic.map(g1Json),
  };
}

/**
 * What `snarkjs zkey export verificationkey` writes. It needs no device.
 *
 * @param zkey The contents of a `.zkey`, of which only the headers and the verifier's points are
 *   read.
 * @throws {InputError} when it is not a well-formed Groth16 key on BN254 or BLS12-381.
 */
export async function verificationKeyOf(zkey: Uint8Array | ByteSource): Promise<VerificationKey> {
  return exportVerificationKey((await readProvingKey(sourceOf(zkey))).header);
}

function word(value: bigint): string {
  if (value < 0n) throw new InputError("expected no negative number");
  return `"0x${value.toString(16).padStart(64, "0")}"`;
}

function pair(first: bigint, second: bigint): string {
  return `[${word(first)}, ${word(second)}]`;
}

function proofArguments(json: unknown): string {
  requireKind(json, "a proof");
  // Only the shape of a point matters here, and the curves share it.
  const { g1, g2 } = CURVES.bn254;
  const [a, b, c] = Object.entries({ pi_a: g1, pi_b: g2, pi_c: g1 }).map(([place, group]) =>
    coordinatesIn(Reflect.get(json as object, place), group, place) ?? [0n, 0n, 0n, 0n]
  );
  // Ethereum takes the imaginary part of a coordinate first.
  return `${pair(a[0], a[1])},[${pair(b[1], b[0])},${pair(b[3], b[2])}],${pair(c[0], c[1])}`;
}

/** The arguments of `verifyProof` in the contract that snarkjs writes. */
export async function solidityCallData(proof: Document, signals: Document): Promise<string> {
  const inputs = await within(signals.name, () => readSignals(signals.json).map(word));
  return `${await within(proof.name, () => proofArguments(proof.json))},[${inputs}]`;
}
