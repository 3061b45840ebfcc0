import { InputError } from "../../gpu/errors.ts";
import { isOver, mustPass, PASS, play, type Position, type Side, sideName } from "../board.ts";
import { quoted } from "../notation.ts";

/** A game, or a lone position when it has no moves. */
export interface GameRecord {
  /** Its index in the file, from 1. Games that could not be read are counted too. */
  readonly number: number;
  /** The position before the first move. */
  readonly start: Position;
  /** Legal moves, with every pass between them whether or not it was written. */
  readonly moves: readonly number[];
  /** The players' names, where the format has them. */
  readonly players?: { readonly black: string; readonly white: string };
  /** What was written about the game, where the format has a place for that. */
  readonly note?: string;
  /** How many of the first moves the players were given, as in XOT, if that is known. */
  readonly imposed?: number;
}

/** The moves that XOT imposes. */
export const OPENING_MOVES = 8;

/** What a file holds. A faulty game does not affect the others. */
export interface Records {
  /** The games that were read. */
  readonly games: readonly GameRecord[];
  /**
   * For each of the others, a message that names the game, the move and the cause. Text outside the
   * games that looks like moves is named here too.
   */
  readonly errors: readonly string[];
}

/** One game of a file, cut out but not yet checked. */
export interface Entry {
  readonly line?: number;
  /** Throws an `InputError` if the game is faulty. */
  read(): Omit<GameRecord, "number">;
}

/** Text that may hold moves, and is not read as part of any game. */
export interface Unread {
  readonly line: number;
  readonly message: string;
}

export type Piece = Entry | Unread;

export function unread(line: number, text: string, what = "text that may hold moves"): Unread {
  return { line, message: `${what} was not read: ${quoted(text.trim())}` };
}

export function playersOf(black = "", white = ""): GameRecord["players"] {
  return black || white ? { black, white } : undefined;
}

/** Gives the line of each offset in `text`, asked in rising order. */
export function lineCounter(text: string): (offset: number) => number {
  let [at, line] = [0, 1];
  return (offset) => {
    for (; at < offset; at++) line += Number(text[at] === "\n");
    return line;
  };
}

const MAX_GAMES = 100_000;

export function requireGameCount(count: number): void {
  if (count > MAX_GAMES) throw new InputError(`there are more than ${MAX_GAMES} games, the limit`);
}

/**
 * The moves that take a game on when `side` is said to play `move`: a forced pass that went
 * unwritten comes first, and a pass after the end of the game adds nothing.
 */
export function withForcedPass(position: Position, move: number, side?: Side): number[] {
  if (move === PASS && isOver(position)) return [];
  const skipped = side === undefined ? move !== PASS : side !== position.side;
  if (skipped && mustPass(position)) return [PASS, move];
  if (side !== undefined && side !== position.side && !isOver(position)) {
    throw new InputError(`it is ${sideName(position.side)}'s turn`);
  }
  return [move];
}

/** Follows written moves from a position. An error names the move as players count, without passes. */
export class Replay {
  readonly moves: number[] = [];
  #position: Position;
  #discsPlayed = 0;

  constructor(readonly start: Position) {
    this.#position = start;
  }

  get position(): Position {
    return this.#position;
  }

  /** Takes a function so that a move which cannot be read gets its number too. */
  add(readMove: () => number, side?: Side): void {
    try {
      const moves = withForcedPass(this.#position, readMove(), side);
      this.#position = moves.reduce(play, this.#position);
      this.moves.push(...moves);
      this.#discsPlayed += moves.filter((move) => move !== PASS).length;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      throw new InputError(`move ${this.#discsPlayed + 1}: ${error.message}`);
    }
  }
}

/**
 * Every position of a game from its first to its last, so one more than it has moves.
 *
 * @param game Its moves must include every pass, as those from {@linkcode readRecords} do.
 * @throws {InputError} when a move is illegal.
 *
 * @example
 * ```ts
 * import { positionsOf, readRecords } from "../mod.ts";
 *
 * const [game] = readRecords("f5d6c3").games;
 * console.log(positionsOf(game).map(({ side }) => side)); // X, O, X, O
 * ```
 */
export function positionsOf({ start, moves }: Pick<GameRecord, "start" | "moves">): Position[] {
  const positions = [start];
  for (const move of moves) positions.push(play(positions[positions.length - 1], move));
  return positions;
}
