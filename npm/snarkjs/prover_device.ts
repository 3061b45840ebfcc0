import type { AdapterInfo } from "../../src/gpu/adapter.ts";
import type { ProofResult } from "../../src/groth16/formats/proof_json.ts";
import type { Witness } from "../../src/groth16/formats/wtns.ts";
import type { OpenArtifact } from "./contents.ts";

export interface Order {
  readonly zkey: OpenArtifact;
  readonly witness: Witness;
  readonly onStage?: (stage: string) => void;
}

/** Where Kiln's proofs are made: in this thread, or in a process. `load` and `prove` take turns. */
export interface ProverDevice {
  /** Opens the device, and compiles nothing. */
  adapter(): Promise<AdapterInfo>;
  /** Puts a key on the device, with every kernel compiled and tested. */
  load(zkey: OpenArtifact): Promise<void>;
  prove(order: Order): Promise<ProofResult>;
}

/** For work that nobody waits for. It neither keeps a program alive nor takes a core from it. */
export interface Urgency {
  readonly background?: boolean;
}
