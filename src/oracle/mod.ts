export type { OracleBatch, OracleHistogram, OracleResult } from "./batch.ts";
export type { OracleModelOptions, OracleShape } from "./model.ts";
export { Oracle, type OracleOptions } from "./oracle.ts";
