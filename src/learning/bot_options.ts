/** How a bot searches, wherever it plays or analyses. */
import type { LeafNetwork } from "../search/batch/leaf_network.ts";
import type { ForestOptions } from "../search/batch/options.ts";

/** A bot's simulations for a move, unless it is told otherwise. */
export const BOT_SIMULATIONS = 256;

/**
 * A forest's options for its strongest play, with no noise. Without a network, the game's own
 * functions score the leaves.
 */
export function botOptions(
  network: LeafNetwork | undefined,
): ForestOptions {
  if (network) return { evaluator: network, gumbelScale: 0, proofs: true };
  return { evaluator: "game", policy: "puct", dirichletShare: 0, temperature: 0 };
}
