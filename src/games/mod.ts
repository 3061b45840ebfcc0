/**
 * Games for the search, and the search itself. Each is a short WGSL module to copy.
 *
 * See {@linkcode KilnError} for the errors that any call may throw.
 *
 * @module
 */
export * from "../mcts/mod.ts";
export { GAME_2048 } from "./2048.ts";
export { CONNECT_FOUR } from "./connect_four.ts";
export { GOMOKU } from "./gomoku.ts";
export type { PlayableGame } from "./playable.ts";
