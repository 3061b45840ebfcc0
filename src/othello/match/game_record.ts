/** A game of a match in Othello's terms. */
import type { MatchGame } from "../../search/play/match.ts";
import { discs, play, type Side, START } from "../board.ts";
import { transcript } from "../notation.ts";

export type Seat = "first" | "second";

export interface OthelloMatchGame {
  readonly opening: string;
  /** The whole game, opening included, with no passes written. */
  readonly moves: string;
  /** The first engine's colour. */
  readonly firstPlays: Side;
  /** Discs on the last board. */
  readonly black: number;
  readonly white: number;
  /** The first engine's points: 1, 0.5 or 0. */
  readonly points: number;
  readonly cutOff?: true;
  readonly resigned?: Seat;
  readonly fault?: { readonly by: Seat; readonly error: string };
}

export function recordOf(game: MatchGame): OthelloMatchGame {
  const { opening, actions, firstSeat, points, cutOff, conceded } = game;
  const by = conceded?.seat === firstSeat ? "first" : "second";
  return {
    opening: transcript(opening),
    moves: transcript(actions),
    firstPlays: firstSeat === 0 ? "X" : "O",
    ...discs(actions.reduce(play, START)),
    points,
    ...cutOff && { cutOff },
    ...conceded && (conceded.fault ? { fault: { by, error: conceded.fault } } : { resigned: by }),
  };
}
