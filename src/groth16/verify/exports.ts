/** What other verifiers are given: a key as JSON, and a proof as the arguments of a contract. */
import { type Curve, CURVES } from "../../curves/curve.ts";
import { HostCurve } from "../../curves/host/host_curve.ts";
import { InputError } from "../../gpu/errors.ts";
import { within } from "../../io/input_errors.ts";
import { type ByteSource, sourceOf } from "../../io/sources.ts";
import { curveInJson, SNARKJS_NAMES } from "../formats/curve_names.ts";
import { verifierPointsOf } from "../formats/key_points.ts";
import { coordinatesIn, g1Json, g2Json, type VerificationKey } from "../formats/proof_json.ts";
import { type KeyHeader, readProvingKey } from "../formats/zkey.ts";
import { evmWords } from "./evm_words.ts";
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

function list(values: readonly bigint[]): string {
  return `[${values.map(word).join(", ")}]`;
}

function proofArguments(json: unknown, { g1, g2 }: Curve): string {
  requireKind(json, "a proof");
  const [a, b, c] = Object.entries({ pi_a: g1, pi_b: g2, pi_c: g1 }).map(([place, group]) =>
    evmWords(group, coordinatesIn(Reflect.get(json as object, place), group, place))
  );
  return `${list(a)},[${list(b.slice(0, a.length))},${list(b.slice(a.length))}],${list(c)}`;
}

/**
 * The arguments of a contract's `verifyProof`. snarkjs lays them out as for BN254 whatever the
 * curve, though a coordinate of BLS12-381 fits no `uint`. `eip2537` is for that curve's contract.
 */
export async function solidityCallData(
  proof: Document,
  signals: Document,
  { eip2537 = false } = {},
): Promise<string> {
  const inputs = await within(signals.name, () => readSignals(signals.json).map(word));
  const curve = CURVES[eip2537 ? "bls12-381" : "bn254"];
  const points = await within(proof.name, () => {
    const claimed = Object(proof.json).curve;
    if (eip2537 && claimed && curveInJson(claimed) !== curve) {
      throw new InputError("EIP-2537 is for BLS12-381, and this proof is on BN254");
    }
    return proofArguments(proof.json, curve);
  });
  return `${points},[${inputs}]`;
}
