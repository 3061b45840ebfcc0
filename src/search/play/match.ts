/** A match between two players, the first of whom plays each opening from every seat. */
import { mean } from "./elo.ts";
import type { Player } from "./player.ts";
import { type Opening, type RefereedGame, refereeGames, type RefereeOptions } from "./referee.ts";

export interface MatchOptions extends RefereeOptions {
  /**
   * How many games are played at once, for players that can follow several.
   *
   * @default 1
   */
  readonly atOnce?: number;
  /**
   * The game's players, 1 to 4. The second player fills every seat that the first does not have.
   * With one seat, each plays the opening alone, and the two results make one game of the match.
   *
   * @default 2
   */
  readonly seats?: number;
}

export interface MatchGame extends Readonly<RefereedGame> {
  readonly opening: Opening;
  /** Shared by the games that were played from one draw of an opening. */
  readonly pair: symbol;
  readonly firstSeat: number;
  /** The first player's: the mean over its rivals of 1 for a higher result and 0.5 for an equal one. */
  readonly points: number;
  /** The first player's result, and the mean of the second's. */
  readonly sideResults: readonly [number, number];
  /** With one seat, the second player's own game. */
  readonly secondGame?: Readonly<RefereedGame>;
}

/** Yields the games that end, until the openings run out. Several matches may draw from the same ones. */
export async function* playMatch(
  [first, second]: readonly Player[],
  openings: Iterator<Opening>,
  { atOnce = 1, seats = 2, ...options }: MatchOptions = {},
): AsyncGenerator<MatchGame, void, undefined> {
  for (;;) {
    const drawn: Opening[] = [];
    for (let next; drawn.length < atOnce && !(next = openings.next()).done;) drawn.push(next.value);
    if (drawn.length === 0) return;
    const pairs = drawn.map(() => Symbol());
    for (let firstSeat = 0; firstSeat < seats; firstSeat++) {
      if (options.signal?.aborted) return;
      const table = Array<Player>(seats).fill(second).with(firstSeat, first);
      const games = await refereeGames(table, drawn, options);
      const alone = seats === 1 ? await refereeGames([second], drawn, options) : undefined;
      for (const [index, game] of games.entries()) {
        const secondGame = alone?.[index];
        const rivals = secondGame ? secondGame.results : game.results?.toSpliced(firstSeat, 1);
        if (!game.results || !rivals) continue;
        const own = game.results[firstSeat];
        yield {
          ...game,
          ...secondGame && { secondGame },
          ...secondGame?.cutOff && { cutOff: true },
          opening: drawn[index],
          pair: pairs[index],
          firstSeat,
          points: mean(rivals.map((rival) => (1 + Math.sign(own - rival)) / 2)),
          sideResults: [own, mean(rivals)],
        };
      }
    }
  }
}
