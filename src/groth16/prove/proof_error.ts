import { KilnError } from "../../gpu/errors.ts";

/** A proof that was made but does not verify. It is withheld, and says nothing about the witness. */
export class ProofError extends KilnError {
  /** @internal */
  static override readonly name: string = "ProofError";
}
