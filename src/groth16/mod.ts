/**
 * Groth16: the prover, the verifier and the proving pipeline.
 *
 * See {@linkcode KilnError} for the errors that any call may throw.
 *
 * @module
 */
export * from "../gpu/mod.ts";
export type { ByteSource } from "../io/sources.ts";
export { ProofError } from "./prove/proof_error.ts";
export type { CircuitInput, SignalValue } from "./witness/input.ts";
export type { Proof, ProofResult, VerificationKey } from "./formats/proof_json.ts";
export { fullProve, prove, Prover, type WitnessRecipe } from "./prover.ts";
export type { ProverOptions } from "./prove/prove.ts";
export type { WitnessOptions } from "./witness/generator.ts";
export {
  checkWitness,
  type FailedConstraint,
  type NamedWire,
  type WitnessVerdict,
} from "./circuit/check.ts";
export { type CircuitInfo, circuitInfo } from "./circuit/info.ts";
export { solidityVerifierOf } from "./verify/contract.ts";
export { needsContribution } from "./verify/contribution.ts";
export { verificationKeyOf } from "./verify/exports.ts";
export { verify } from "./verify/verify.ts";
export * from "./pipeline/mod.ts";
