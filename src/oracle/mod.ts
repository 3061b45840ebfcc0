/**
 * The batched transformer oracle.
 *
 * @module
 */
export * from "../gpu/mod.ts";
export type { OracleBatch, OracleHistogram, OracleResult } from "./batch.ts";
export type { OracleModelOptions } from "./formats/model.ts";
export { Oracle, type OracleOptions } from "./oracle.ts";
export type { OracleShape } from "./batch.ts";
