import { KilnError } from "../../gpu/errors.ts";

/**
 * The likely cause when a witness from circom's generator, which checks it, gives an invalid proof.
 */
export const STALE_KEY = "the key is older than the circuit, or was made for another version of it";

/** A proof that was made but does not verify. It is withheld, and says nothing about the witness. */
export class ProofError extends KilnError {
  /** @internal */
  static override readonly name: string = "ProofError";
}
