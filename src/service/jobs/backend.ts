import type { ProofResult } from "../../groth16/formats/proof_json.ts";
import type { WitnessSource } from "../../groth16/pipeline/calls.ts";
import type { ServerConfig } from "../config.ts";
import type { ServedCircuit } from "./circuits.ts";
import type { Log } from "./faults.ts";
import type { Metrics } from "./metrics.ts";
import type { Refusal } from "./refusal.ts";
import type { Verifiers } from "./verifiers.ts";

export interface Order {
  readonly id: string;
  readonly circuit: ServedCircuit;
  readonly source: WitnessSource;
  /** Aborted when the proof is no longer wanted. */
  readonly signal: AbortSignal;
  /** Whether the client comes back for the result, or waits on its connection. */
  readonly polled: boolean;
}

export type JobState =
  | { readonly status: "pending" }
  | { readonly status: "done"; readonly result: ProofResult }
  | { readonly status: "failed"; readonly refusal: Refusal };

/** What the jobs and their backend share. */
export interface BackendParts {
  readonly config: ServerConfig;
  readonly verifiers: Verifiers;
  readonly metrics: Metrics;
  readonly log: Log;
}

/** Jobs that outlive their server, and that other servers see too. */
export interface SharedJobs {
  recall(id: string): Promise<JobState | undefined>;
  /** Tells whether there was such a job. */
  delete(id: string): Promise<boolean>;
  /** Whether any server has deleted it, as far as can be known now. */
  wasDeleted(id: string): Promise<boolean>;
}

/** Makes a proof that counts as no job. */
export type ProveNow = (source: WitnessSource) => Promise<ProofResult>;

/** A circuit that a backend can prove, until this is disposed of. */
export interface LoadedCircuit extends Disposable {
  /** Absent where a proof would have to wait for a worker. */
  readonly proveNow?: ProveNow;
}

/** Where proofs are made. */
export interface Backend extends AsyncDisposable {
  load(circuit: ServedCircuit, signal?: AbortSignal): Promise<LoadedCircuit>;
  /** Resolves when the job is safely in hand. */
  accept(order: Order): Promise<{ readonly result: Promise<ProofResult> }>;
  /** Why proofs cannot be made now, if they cannot. */
  trouble(): string | undefined;
  /** The server is stopping, so nothing should wait long for what may never come. */
  hurry?(): void;
  readonly shared?: SharedJobs;
}
