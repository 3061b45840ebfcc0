/** A match between two players, who play each opening from both sides. */
import type { Player } from "./player.ts";
import { type Opening, type RefereedGame, refereeGames, type RefereeOptions } from "./referee.ts";

export interface MatchOptions extends RefereeOptions {
  /**
   * How many games are played at once, for players that can follow several.
   *
   * @default 1
   */
  readonly atOnce?: number;
}

export interface MatchGame extends Readonly<RefereedGame> {
  readonly opening: Opening;
  /** Shared by the two games that were played from one draw of an opening. */
  readonly pair: symbol;
  /** The first player's seat, and its points: 1, 0.5 or 0. */
  readonly firstSeat: number;
  readonly points: number;
}

/** Yields the games that end, until the openings run out. Several matches may draw from the same ones. */
export async function* playMatch(
  [first, second]: readonly Player[],
  openings: Iterator<Opening>,
  { atOnce = 1, ...options }: MatchOptions = {},
): AsyncGenerator<MatchGame, void, undefined> {
  for (;;) {
    const drawn: Opening[] = [];
    for (let next; drawn.length < atOnce && !(next = openings.next()).done;) drawn.push(next.value);
    if (drawn.length === 0) return;
    const pairs = drawn.map(() => Symbol());
    for (const [firstSeat, seats] of [[first, second], [second, first]].entries()) {
      if (options.signal?.aborted) return;
      for (const [index, game] of (await refereeGames(seats, drawn, options)).entries()) {
        if (!game.results) continue;
        const points = (1 + Math.sign(game.results[firstSeat] - game.results[1 - firstSeat])) / 2;
        yield { ...game, opening: drawn[index], pair: pairs[index], firstSeat, points };
      }
    }
  }
}
