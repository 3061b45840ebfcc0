import { InputError } from "../../gpu/errors.ts";
import { ProofError } from "../../groth16/prove/proof_error.ts";

/** Tells the operator. No line holds a witness value, a job's id or a part of a URL. */
export type Log = (line: string) => void;

/** Whether the job would fail so on any machine. Every other error is the machine's. */
export function isJobsFault(error: unknown): error is InputError | ProofError {
  return error instanceof InputError || error instanceof ProofError;
}
