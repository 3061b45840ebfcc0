import { decodeIntegers, SCALAR_BYTES } from "../../curves/bytes.ts";
import { verifierPointsOf } from "../formats/key_points.ts";
import { publicValues, requireWitnessFits } from "../formats/wtns.ts";
import type { KeyHeader } from "../formats/zkey.ts";
import { PairingCheck, type VerifierPoints } from "../verify/pairing_check.ts";
import { readProof, readSignals } from "../verify/verify.ts";
import type { Circuit } from "../witness/circuit.ts";
import type { WitnessSource } from "./calls.ts";
import { witnessOf } from "./synthesis_stage.ts";

interface Documents {
  readonly proof: unknown;
  readonly publicSignals: unknown;
}

/**
 * Checks, with no device, that a stored proof verifies and has the public signals of a given
 * witness.
 */
export class Rechecker {
  readonly #key: VerifierPoints;
  readonly #check: PairingCheck;

  constructor(private readonly header: KeyHeader, private readonly circuit?: Circuit) {
    this.#key = verifierPointsOf(header);
    this.#check = new PairingCheck(this.#key);
  }

  /** Throws an `InputError` if the witness or the documents are malformed. */
  async confirms(source: WitnessSource, documents: Documents): Promise<boolean> {
    return this.verifies(documents) && await this.isAbout(source, documents);
  }

  /** Throws an `InputError` if the documents are malformed. */
  verifies({ proof, publicSignals }: Documents): boolean {
    const [a, b, c] = readProof(proof, this.#key.curve);
    if (typeof a === "string" || typeof b === "string" || typeof c === "string") return false;
    return this.#check.fault(readSignals(publicSignals), { a, b, c }) === undefined;
  }

  /**
   * Whether the documents have the witness's public signals. A malformed witness is an
   * `InputError`.
   */
  async isAbout(source: WitnessSource, { publicSignals }: Documents): Promise<boolean> {
    const witness = await witnessOf(source, this.circuit);
    requireWitnessFits(this.header, witness);
    const signals = decodeIntegers(publicValues(this.header, witness), SCALAR_BYTES);
    return JSON.stringify(publicSignals) === JSON.stringify(signals.map(String));
  }
}
