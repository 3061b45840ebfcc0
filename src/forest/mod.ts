/**
 * Many searches at once in one pool, with a network at the leaves, and self-play for training.
 *
 * See {@linkcode KilnError} for the errors that any call may throw.
 *
 * @module
 */
export * from "../mcts/mod.ts";
export type { RootChoice } from "../search/batch/choices.ts";
export { Forest, type ForestEvent, type ForestStatistics } from "../search/batch/forest.ts";
export type { TrainingGame } from "../search/batch/games.ts";
export type { LeafNetwork } from "../search/batch/leaf_network.ts";
export type {
  ForestOptions,
  LeafAnswers,
  LeafBatch,
  LeafFunction,
} from "../search/batch/options.ts";
export type { ForestProgress, ForestResult } from "../search/batch/run.ts";
export type { SelfPlayOptions } from "../search/batch/self_play.ts";
