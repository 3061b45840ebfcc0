/**
 * Makes Groth16 keys: powers of tau, a circuit's set-up, contributions, and the check of a key.
 *
 * See {@linkcode KilnError} for the errors that any call may throw.
 *
 * @module
 */
export * from "../../gpu/mod.ts";
export type { InputFile, KeyProgress } from "./call.ts";
export {
  applyBeacon,
  type BeaconOptions,
  contributeToKey,
  type KeyContribution,
  type KeyContributionOptions,
  type KeyUpdateOptions,
} from "./contribute_key.ts";
export {
  contributeToPowersOfTau,
  type PowersContribution,
  type PowersContributionOptions,
} from "./contribute_powers.ts";
export type { Beacon } from "./formats/contributions.ts";
export { MemoryFile, type OutputFile } from "./formats/output.ts";
export type { Contribution } from "./key_history.ts";
export { newPowersOfTau, type NewPowersOptions } from "./new_powers.ts";
export { type PrepareOptions, preparePowersOfTau } from "./prepare_powers.ts";
export { setupKey, type SetupOptions } from "./setup_key.ts";
export { type KeyVerdict, verifyKey, type VerifyKeyOptions } from "./verify_key.ts";
