import { KilnError } from "../../gpu/errors.ts";

/** Why a witness that circom's generator has made, and so checked, gives no valid proof. */
export const STALE_KEY = "the key is older than the circuit, or was made for another version of it";

/** A proof that was made but does not verify. It is withheld, and says nothing about the witness. */
export class ProofError extends KilnError {
  /** @internal */
  static override readonly name: string = "ProofError";
}
