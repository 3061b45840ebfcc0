/**
 * Monte Carlo tree search over any game that is written in WGSL.
 *
 * See {@linkcode KilnError} for the errors that any call may throw.
 *
 * @module
 */
export * from "../gpu/mod.ts";
export { AuditError } from "./audit.ts";
export type { SearchEvent, StopReason } from "./events.ts";
export { type Game, GameError, type Observation, type Tuning } from "./game.ts";
export type { PressureOptions, SearchOptions } from "./options.ts";
export { perft, type PerftOptions } from "./perft.ts";
export type { GamePosition } from "./position.ts";
export type { SearchLimits, SearchProgress, SearchResult } from "./run.ts";
export { Search } from "./search.ts";
export type { SearchCounters, SearchStatistics } from "./statistics.ts";
export type { RootMove, RootSummary, Worth } from "./summary.ts";
