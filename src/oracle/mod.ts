/**
 * The batched transformer oracle.
 *
 * See {@linkcode KilnError} for the errors that any call may throw.
 *
 * @module
 */
export * from "../gpu/mod.ts";
export type { OracleBatch, OracleEncoder, OracleHistogram, OracleResult } from "./batch.ts";
export type { OracleModelOptions } from "./formats/model.ts";
export { Oracle, type OracleOptions } from "./oracle.ts";
export type { OracleShape } from "./batch.ts";
export type { HiddenGame, HiddenGameSizes } from "./play/game.ts";
export type { PlayedGame } from "./play/game_in_flight.ts";
export { playGames, type PlayOptions } from "./play/play_games.ts";
