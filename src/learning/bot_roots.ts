/** How many of a bot's searches share a forest. */
import { BLOCK_PRIORS } from "../search/batch/layout.ts";
import type { Game } from "../search/game/game.ts";
import { BLOCK_ACTIONS } from "../search/game/layout.ts";
import { MAX_NODES } from "../search/tree/layout.ts";

const MOST_ROOTS = 1024;

/** As many of those `wanted` as can each grow a whole tree beside one that was kept from the last move. */
export function botRoots(
  { actions = BLOCK_ACTIONS }: Game,
  { wanted, simulations }: { wanted: number; simulations: number },
): number {
  // A move's node, one for chance, and the priors.
  const nodes = simulations * (2 + Math.ceil(actions / BLOCK_PRIORS));
  // A wrong `actions` must give some number, so that the forest can say what is wrong with it.
  const room = Math.floor(MAX_NODES / (2 * nodes)) || 1;
  return Math.max(1, Math.min(wanted, MOST_ROOTS, room));
}
