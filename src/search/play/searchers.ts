/** Each kind of search as a player. */
import type { Forest } from "../batch/forest.ts";
import type { GamePosition } from "../game/position.ts";
import type { Search } from "../single/search.ts";
import { type Player, requireLegal } from "./player.ts";

export interface SearchPlay {
  /** The bytes of the first position. */
  readonly start: ArrayBufferView;
  /** Gives 32 random bits. */
  readonly random: () => number;
  /** Runs the search where a player moves, and gives the action. */
  think(position: GamePosition, ply: number): Promise<number>;
}

/** Evenly, or as chance would. */
export function drawAction({ actions, probabilities }: GamePosition, bits: number): number {
  const weights = probabilities ?? actions.map(() => 1);
  let left = bits / 2 ** 32 * weights.reduce((sum, weight) => sum + weight);
  const index = weights.findIndex((weight) => (left -= weight) < 0);
  return actions[index < 0 ? weights.findLastIndex(Boolean) : index];
}

/** It follows one game at a time. */
export function searchPlayer(search: Search, { start, random, think }: SearchPlay): Player {
  let ply = 0;
  return {
    reset: () => (ply = 0, search.reset(start)),
    positions: async () => [await search.position()],
    async choose(): Promise<number[]> {
      const position = await search.position();
      if (position.player === "chance") return [drawAction(position, random())];
      return [await think(position, ply)];
    },
    async advance([action]): Promise<void> {
      requireLegal(action!, (await search.position()).actions, ply++);
      await search.advance(action!);
    },
  };
}

/** It follows as many games as it has roots. `start` is the bytes of the first position. */
export function forestPlayer(forest: Forest, start: ArrayBufferView): Player {
  return {
    reset: (games) => forest.reset(Array(games).fill(start)),
    positions: () => forest.positions(),
    choose: async () => (await forest.search()).map(({ action }) => action),
    advance: (actions) => forest.advance(actions),
  };
}
