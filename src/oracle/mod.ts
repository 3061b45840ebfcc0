export type { OracleBatch, OracleHistogram, OracleResult } from "./batch.ts";
export type { OracleModelOptions } from "./model.ts";
export { Oracle, type OracleOptions } from "./oracle.ts";
export type { OracleShape } from "./shape.ts";
