/** Recognises a key that has had no phase-2 contribution, under which anyone can forge proofs. */
import { isRecord } from "../../io/exact_json.ts";
import { type ByteSource, sourceOf } from "../../io/sources.ts";
import { curveInJson } from "../formats/curve_names.ts";
import { coordinatesIn, type VerificationKey } from "../formats/proof_json.ts";
import { lacksContribution, readProvingKey } from "../formats/zkey.ts";

/** As `lacksContribution`, for parsed `verification_key.json`. */
export function jsonLacksContribution(key: unknown): boolean {
  const members = Object(key);
  const { g2 } = curveInJson(members.curve);
  const [gamma, delta] = ["vk_gamma_2", "vk_delta_2"]
    .map((place) => String(coordinatesIn(members[place], g2, place)));
  return gamma === delta;
}

/**
 * Whether a key has had no `zkey contribute` since its set-up, so that **anyone can forge proofs**
 * under it. `false` says nothing of who contributed, or of the powers of tau.
 *
 * @param key The contents of a `.zkey`, or the parsed `verification_key.json`.
 * @throws {InputError} when it is neither.
 */
export async function needsContribution(
  key: Uint8Array | ByteSource | VerificationKey,
): Promise<boolean> {
  if (isRecord(key) && "vk_delta_2" in key) return jsonLacksContribution(key);
  return lacksContribution((await readProvingKey(sourceOf(key as Uint8Array | ByteSource))).header);
}
