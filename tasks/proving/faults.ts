import { InputError } from "../../src/gpu/errors.ts";
import { ProofError } from "../../src/groth16/prove/assemble.ts";

/** Whether the job would fail so on any machine. Every other error is the machine's. */
export function isJobsFault(error: unknown): error is InputError | ProofError {
  return error instanceof InputError || error instanceof ProofError;
}
