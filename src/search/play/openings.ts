/** Random openings for any game, so that players with no noise do not play one game over and over. */
import { InputError } from "../../gpu/errors.ts";
import { seededRandom } from "../../runtime/random.ts";
import type { Forest } from "../batch/forest.ts";
import type { Opening } from "./referee.ts";
import { drawAction } from "./searchers.ts";

export const OPENING_MOVES = 4;
/** After this many tries in a row find no new position, the openings found so far are repeated. */
const TRIES_BEFORE_REPEATING = 200;

export interface OpeningOptions {
  readonly count: number;
  /** How many are tried at once: at most the forest's roots. */
  readonly atOnce: number;
  /**
   * The actions in each opening, chance's included. The number is halved until some game lasts that
   * long.
   *
   * @default 4
   */
  readonly moves?: number;
  /** @default 1 */
  readonly seed?: number;
}

/**
 * Players move evenly at random, and chance by its probabilities. No opening ends the game, and two
 * lead to one position only if too few others are found. The forest is not searched, and loses its trees.
 */
export async function drawOpenings(
  forest: Forest,
  start: ArrayBufferView,
  { count, atOnce, moves = OPENING_MOVES, seed = 1 }: OpeningOptions,
): Promise<Opening[]> {
  const random = seededRandom(seed);
  const found = new Map<string, Opening>();
  for (let misses = 0; found.size < count && misses < TRIES_BEFORE_REPEATING;) {
    const tries = Array.from({ length: atOnce }, (): number[] => []);
    await forest.reset(tries.map(() => start));
    let positions = await forest.positions();
    for (let ply = 0; ply < moves && positions.some(({ player }) => player !== null); ply++) {
      const actions = positions.map((at) => at.player === null ? null : drawAction(at, random()));
      actions.forEach((action, index) => action !== null && tries[index].push(action));
      await forest.advance(actions);
      positions = await forest.positions();
    }
    for (const [index, { player, state }] of positions.entries()) {
      const key = state.join();
      const isNew = player !== null && !found.has(key);
      if (isNew) found.set(key, tries[index]);
      misses = isNew ? 0 : misses + 1;
    }
  }
  const openings = [...found.values()];
  if (openings.length > 0) {
    return Array.from({ length: count }, (_, index) => openings[index % openings.length]);
  }
  if (moves === 0) throw new InputError("the game is over at its start, so it has no openings");
  return await drawOpenings(forest, start, { count, atOnce, moves: moves >> 1, seed });
}
