/** How many of a bot's searches share a forest. */
import { BLOCK_PRIORS } from "../search/batch/layout.ts";
import type { Game } from "../search/game/game.ts";
import { BLOCK_ACTIONS } from "../search/game/layout.ts";
import { MAX_NODES } from "../search/tree/layout.ts";

const MOST_ROOTS = 1024;

/**
 * How many of the `wanted` roots fit the largest pool, if each needs room for a new search and for
 * the subtree kept from the last move.
 */
export function botRoots(
  { actions = BLOCK_ACTIONS }: Game,
  { wanted, simulations }: { wanted: number; simulations: number },
): number {
  // A simulation may allocate a node for its move, one for a chance outcome, and the blocks of its
  // leaf's priors.
  const nodes = simulations * (2 + Math.ceil(actions / BLOCK_PRIORS));
  // An invalid `actions` must still give a number here, so that the forest is the one to report it.
  const room = Math.floor(MAX_NODES / (2 * nodes)) || 1;
  return Math.max(1, Math.min(wanted, MOST_ROOTS, room));
}
