/**
 * Runs workload files from a program. It needs Deno, for its files.
 *
 * See {@linkcode KilnError} for the errors that any call may throw.
 *
 * @module
 */
export * from "../gpu/mod.ts";
export { type RunOptions, runWorkload } from "./host/run.ts";
export type { Progress } from "./workload.ts";
