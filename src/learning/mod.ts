/**
 * From a game's rules to a bot: a small network, its training by self-play on the device, and play.
 *
 * See {@linkcode KilnError} for the errors that any call may throw.
 *
 * @module
 */
export * from "../forest/mod.ts";
export { Bot, type BotOptions } from "./bot.ts";
export type {
  Learned,
  LearningHistory,
  LearningProgress,
  LearningTest,
  RivalScore,
} from "./history.ts";
export { learn } from "./learn.ts";
export type { LearnOptions } from "./options.ts";
export { DivergenceError } from "./history.ts";
export type { Losses } from "./training/trainer.ts";
export { Network, type NetworkOptions } from "./network/network.ts";
export type { NetworkShape } from "./network/weights.ts";
