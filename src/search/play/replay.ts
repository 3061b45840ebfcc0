/** Finds the positions that lists of actions lead to, for a game whose rules only the device knows. */
import { heed } from "../../gpu/progress.ts";
import type { Forest } from "../batch/forest.ts";
import type { Game } from "../game/game.ts";
import type { GamePosition } from "../game/position.ts";
import { whyIllegal } from "./player.ts";

export type Replayed =
  | { readonly position: GamePosition; readonly error?: undefined }
  | { readonly position?: undefined; readonly error: string };

export interface ReplayOptions {
  readonly game: Game;
  /** How many lists are followed at once: at most the forest's roots. */
  readonly atOnce: number;
  readonly signal?: AbortSignal;
}

/**
 * Swaps the players. Where two sides alternate, a forest numbers the side to move at its last reset
 * as player 0, which is wrong after a reset at an odd ply.
 */
function withSidesSwapped(position: GamePosition): GamePosition {
  const { player, results } = position;
  if (typeof player === "number") return { ...position, player: 1 - player };
  return { ...position, results: results?.toReversed() };
}

async function replayAtOnce(
  forest: Forest,
  lists: readonly (readonly number[])[],
  { game, signal }: ReplayOptions,
): Promise<Replayed[]> {
  const found = Array<Replayed>(lists.length);
  let [underWay, swapped] = [[...lists.keys()], false];
  await forest.reset(Array(lists.length).fill(forest.start));
  for (let ply = 0;; ply++) {
    await heed(signal);
    const positions = await forest.positions();
    for (const [root, position] of positions.entries()) {
      const action = lists[underWay[root]].at(ply);
      const error = action === undefined ? undefined : whyIllegal(action, position.actions, ply);
      if (error) found[underWay[root]] = { error };
      else if (action === undefined) {
        found[underWay[root]] = { position: swapped ? withSidesSwapped(position) : position };
      }
    }
    const states = positions.filter((_, root) => !found[underWay[root]]).map(({ state }) => state);
    if (states.length === 0) return found;
    // `advance` needs an action for every root, so the forest is reset to just the lists that go
    // on.
    if (states.length < underWay.length) {
      await forest.reset(states);
      underWay = underWay.filter((index) => !found[index]);
      swapped = game.players === undefined && ply % 2 === 1;
    }
    await forest.advance(underWay.map((index) => lists[index][ply]));
  }
}

/** Gives each list's last position, or what is illegal in it. The forest loses its trees. */
export async function replay(
  forest: Forest,
  lists: readonly (readonly number[])[],
  options: ReplayOptions,
): Promise<Replayed[]> {
  const found: Replayed[] = [];
  while (found.length < lists.length) {
    const batch = lists.slice(found.length, found.length + options.atOnce);
    found.push(...await replayAtOnce(forest, batch, options));
  }
  return found;
}
