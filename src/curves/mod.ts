/**
 * Multi-scalar multiplication and the number-theoretic transform.
 *
 * See {@linkcode KilnError} for the errors that any call may throw.
 *
 * @module
 */
export * from "../gpu/mod.ts";
export type { CurveName, GroupName } from "./curve.ts";
export { Msm, type MsmOptions } from "./msm/msm.ts";
export { Ntt, type NttOptions } from "./ntt/ntt.ts";
