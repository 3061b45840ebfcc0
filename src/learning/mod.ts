/**
 * From a game's rules to a bot: a small network, its training by self-play on the device, and play.
 *
 * See {@linkcode KilnError} for the errors that any call may throw.
 *
 * @module
 */
export * from "../forest/mod.ts";
export { Network, type NetworkOptions } from "./network/network.ts";
export type { NetworkShape } from "./network/weights.ts";
