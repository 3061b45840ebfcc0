import { Forest, type ForestOptions, type Gpu } from "../../src/forest/mod.ts";
import { CONNECT_FOUR } from "../../src/games/mod.ts";

export interface Tally {
  readonly won: number;
  readonly drawn: number;
  readonly lost: number;
}

/** Each of the 49 openings of two moves in turn, so that players with no noise do not repeat one game. */
function openingMove(game: number, ply: number): number {
  return Math.floor(game / 7 ** ply) % 7;
}

/** The first player's results. Each opening is played from both sides, and both keep their subtrees. */
export async function playMatch(
  gpu: Gpu,
  players: readonly [ForestOptions, ForestOptions],
  games: number,
): Promise<Tally> {
  const roots = games / 2;
  using first = await Forest.create(gpu, CONNECT_FOUR, { ...players[0], roots });
  using second = await Forest.create(gpu, CONNECT_FOUR, { ...players[1], roots });
  const results: number[] = [];
  for (const side of [0, 1]) {
    const seats = side === 0 ? [first, second] : [second, first];
    for (const forest of seats) await forest.reset(Array(roots).fill(new Uint32Array(4)));
    for (let ply = 0;; ply++) {
      const choices = ply < 2 ? undefined : await seats[ply % 2].search();
      if (choices?.every(({ action }) => action === null)) {
        results.push(...choices.map((choice) => choice.results![side]));
        break;
      }
      const actions = Array.from(
        { length: roots },
        (_, game) => choices ? choices[game].action : openingMove(game, ply),
      );
      await Promise.all(seats.map((forest) => forest.advance(actions)));
    }
  }
  const count = (result: number): number => results.filter((each) => each === result).length;
  return { won: count(1), drawn: count(0.5), lost: count(0) };
}
