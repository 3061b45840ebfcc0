/**
 * Monte Carlo tree search over any game that is written in WGSL.
 *
 * See {@linkcode KilnError} for the errors that any call may throw.
 *
 * @module
 */
export * from "../gpu/mod.ts";
export { AuditError } from "../search/tree/audit.ts";
export type { Limits, StopReason } from "../search/policy/limits.ts";
export type { CommonOptions } from "../search/policy/options.ts";
export type { SearchEvent } from "../search/single/events.ts";
export {
  type Game,
  GameError,
  type Observation,
  type Symmetry,
  type Tuning,
} from "../search/game/game.ts";
export type { PressureOptions, SearchOptions } from "../search/single/options.ts";
export { perft, perftByMove, type PerftCounts, type PerftOptions } from "../search/game/perft.ts";
export type { GamePosition } from "../search/game/position.ts";
export { squareSymmetries } from "../search/game/square_symmetries.ts";
export type { SearchLimits, SearchProgress, SearchResult } from "../search/single/run.ts";
export { Search } from "../search/single/search.ts";
export type { SearchCounters } from "../search/tree/counters.ts";
export type { SearchStatistics } from "../search/single/statistics.ts";
export type { RootSummary } from "../search/single/summary.ts";
export type { RootMove, Worth } from "../search/tree/worth.ts";
