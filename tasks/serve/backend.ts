import type { ProofResult } from "../../src/groth16/formats/proof_json.ts";
import type { WitnessSource } from "../../src/groth16/pipeline/calls.ts";
import type { ServedCircuit } from "./circuits.ts";
import type { Refusal } from "./refusal.ts";

export interface Order {
  readonly id: string;
  readonly circuit: ServedCircuit;
  readonly source: WitnessSource;
  /** Aborted when the proof is no longer wanted. */
  readonly signal: AbortSignal;
  /** How long a backend that outlives the server keeps the result for `recall`. */
  readonly keepSeconds: number;
}

export type JobState =
  | { readonly status: "pending" }
  | { readonly status: "done"; readonly result: ProofResult }
  | { readonly status: "failed"; readonly refusal: Refusal };

/** Where proofs are made. */
export interface Backend {
  /** Resolves when the job is safely in hand. */
  accept(order: Order): Promise<{ readonly result: Promise<ProofResult> }>;
  /** A job that another server accepted, or this one before a restart. */
  recall?(id: string): Promise<JobState | undefined>;
  /** Why proofs cannot be made now, if they cannot. */
  trouble(): string | undefined;
}
