/** Each kind of search as a player. */
import { heed } from "../../gpu/progress.ts";
import { seededRandom } from "../../runtime/random.ts";
import type { Forest } from "../batch/forest.ts";
import type { GamePosition } from "../game/position.ts";
import type { Search } from "../single/search.ts";
import { type Actions, type Player, requireLegal } from "./player.ts";

export interface SearchPlay {
  /** The bytes of the first position. */
  readonly start: ArrayBufferView;
  /** Gives 32 random bits. */
  readonly random: () => number;
  /** Runs the search where a player moves, and gives the action. */
  think(position: GamePosition, ply: number): Promise<number>;
}

/**
 * Draws a legal action from 32 random bits: by the probabilities where chance moves, and otherwise
 * uniformly.
 */
export function drawAction({ actions, probabilities }: GamePosition, bits: number): number {
  const weights = probabilities ?? actions.map(() => 1);
  let left = bits / 2 ** 32 * weights.reduce((sum, weight) => sum + weight);
  const index = weights.findIndex((weight) => (left -= weight) < 0);
  return actions[index < 0 ? weights.findLastIndex(Boolean) : index];
}

/** Makes a player of a `Search`, for one game at a time. */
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

export interface ForestPlay {
  /**
   * Seeds chance's outcomes.
   *
   * @default 1
   */
  readonly seed?: number;
  /** Breaks a search off. */
  readonly signal?: AbortSignal;
}

/**
 * Makes a player of a `Forest`, for as many games as it has roots. `start` is the bytes of the
 * first position. `choose` searches all of its games, so where they fall out of step, as in Pig, it
 * also thinks in its opponent's turns.
 */
export function forestPlayer(
  forest: Forest,
  start: ArrayBufferView,
  { seed = 1, signal }: ForestPlay = {},
): Player {
  const random = seededRandom(seed);
  let known: GamePosition[] | undefined;
  const positions = async (): Promise<GamePosition[]> => known ??= await forest.positions();
  return {
    reset: (games) => (known = undefined, forest.reset(Array(games).fill(start))),
    positions,
    async choose(): Promise<Actions> {
      await heed(signal);
      const now = await positions();
      const decides = now.some(({ player }) => typeof player === "number");
      const choices = decides ? await forest.search({ signal }) : [];
      return now.map((position, game) =>
        position.player === "chance"
          ? drawAction(position, random())
          : choices[game]?.action ?? null
      );
    },
    advance: (actions) => (known = undefined, forest.advance(actions)),
  };
}
