export { ProofError } from "./finisher.ts";
export type { CircuitInput, SignalValue } from "./input.ts";
export type { Proof, ProofResult, VerificationKey } from "./proof_json.ts";
export { fullProve, prove, Prover, type WitnessRecipe } from "./prover.ts";
export type { ProverOptions } from "./prover_options.ts";
export { verify } from "./verify.ts";
