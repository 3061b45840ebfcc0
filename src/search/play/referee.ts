/** Plays games to their end, whatever the game and the players. One player in every seat is self-play. */
import { DEFAULT_MAX_MOVES } from "../policy/limits.ts";
import { type Actions, Forfeit, type Player, Resignation } from "./player.ts";

/** Actions from the first position. */
export type Opening = readonly number[];

export interface RefereeOptions {
  /**
   * A game that is not over after this many actions, chance's and the opening's included, is cut off
   * as a draw: an equal share for each player, or a half for one.
   *
   * @default 10_000
   */
  readonly maxMoves?: number;
  /** Leaves the games that are under way unfinished. */
  readonly signal?: AbortSignal;
}

export interface RefereedGame {
  /** Every action from the start, chance's and the opening's included. */
  readonly actions: number[];
  /** Each seat's result from 0 to 1, unless the signal left the game unfinished. */
  results?: readonly number[];
  cutOff?: true;
  /** Who lost before the end, and by what fault unless it resigned. */
  conceded?: { readonly seat: number; readonly fault?: string };
}

/** Plays a game from each opening, all at once. `seats` has the player for each of the game's players. */
export async function refereeGames(
  seats: readonly Player[],
  openings: readonly Opening[],
  { maxMoves = DEFAULT_MAX_MOVES, signal }: RefereeOptions = {},
): Promise<RefereedGame[]> {
  const games = openings.map((): RefereedGame => ({ actions: [] }));
  const players = new Set(seats);
  const underWay = (): RefereedGame[] => games.filter(({ results }) => !results);
  const end = (ending: Partial<RefereedGame>): void =>
    underWay().forEach((game) => Object.assign(game, ending));
  // The player that was called last, to whom a Forfeit is charged.
  let asked = seats[0];

  async function nextActions(ply: number): Promise<Actions | undefined> {
    if (openings.every(({ length }) => ply < length)) return openings.map((each) => each[ply]);
    // The player to move needs the positions too and caches them, so asking the one whose turn it
    // probably is often saves a readback.
    const likely = asked = seats[ply % seats.length];
    const positions = await likely.positions();
    positions.forEach(({ results }, index) => games[index].results = results);
    if (ply >= maxMoves) {
      end({ results: seats.map(() => 1 / Math.max(seats.length, 2)), cutOff: true });
    }
    if (underWay().length === 0 || signal?.aborted) return undefined;
    // `choose` searches all of a player's games, so chance outcomes are drawn by a player that has
    // to search anyway.
    const mover = positions.find(({ player }) => typeof player === "number")?.player;
    const dealer = typeof mover === "number" ? seats[mover] : likely;
    const choices = new Map<Player, Actions>();
    const actions: (number | null)[] = [];
    for (const [index, { player }] of positions.entries()) {
      asked = typeof player === "number" ? seats[player] : dealer;
      const given = player === null ? null : openings[index].at(ply);
      if (given === undefined && !choices.has(asked)) choices.set(asked, await asked.choose());
      actions.push(given === undefined ? choices.get(asked)![index] : given);
    }
    return actions;
  }

  try {
    for (asked of players) await asked.reset(games.length);
    for (let ply = 0, actions; (actions = await nextActions(ply)); ply++) {
      actions.forEach((action, index) => action !== null && games[index].actions.push(action));
      for (asked of players) await asked.advance(actions);
    }
  } catch (error) {
    if (signal?.aborted && error === signal.reason) return games;
    if (!(error instanceof Forfeit)) throw error;
    const seat = seats.indexOf(asked);
    end({
      results: seats.map((_, other) => other === seat ? 0 : 1 / (seats.length - 1)),
      conceded: error instanceof Resignation ? { seat } : { seat, fault: error.message },
    });
  }
  return games;
}
