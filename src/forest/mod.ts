/**
 * Many searches at once in one pool, with a network at the leaves, and self-play for training.
 *
 * See {@linkcode KilnError} for the errors that any call may throw.
 *
 * @module
 */
export * from "../mcts/mod.ts";
export {
  Forest,
  type ForestEvent,
  type ForestStatistics,
  type SelfPlayOptions,
} from "../search/batch/forest.ts";
export type {
  ForestOptions,
  LeafAnswers,
  LeafBatch,
  LeafFunction,
} from "../search/batch/options.ts";
export type { RootChoice, TrainingGame } from "../search/batch/results.ts";
