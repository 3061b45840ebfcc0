/** Finds the moves in free text. */
import { InputError } from "../../gpu/errors.ts";
import { type Position, START } from "../board.ts";
import { parseMove } from "../notation.ts";
import { Replay } from "./record.ts";

// A move with its marks, or else a number or a separator, or else a word that `parseMove` will refuse.
const TOKEN = /([a-h]\d(?!\d)|pass|p[as]|--(?!-))[!?]*|\d+[.):]*|[\s,;."\-–—]|([^\s,;]+)/gi;
const MOVE = /^([a-h]\d|pass|p[as]|--)$/i;
/** A square, or nearly one, that is no part of a longer word or number. */
const SQUARE = /(?<![a-z])[a-j]\d(?!\d)|[a-h][1-8][a-h][1-8]/i;
/** Some programs write f5 as 56, and some people as 5f. */
const OTHER_NOTATION =
  /^(?:(?:[1-8]{2}[\s,;]*){5}|(?:[1-8]{2}[\s,;]+){2}[1-8]{2}$|[1-8][a-h][\s,;]*[1-8][a-h])/i;

/** The moves in `text`, and the words among them that are none. */
export function wordsOf(text: string): string[] {
  return [...text.matchAll(TOKEN)].flatMap(([, move, stranger]) => move ?? stranger ?? []);
}

export function isMove(word: string): boolean {
  return MOVE.test(word);
}

export function mayHoldMoves(text: string): boolean {
  return SQUARE.test(text) || OTHER_NOTATION.test(text);
}

export function replayWords(words: readonly string[], start: Position = START): Replay {
  const replay = new Replay(start);
  for (const word of words) replay.add(() => parseMove(word));
  return replay;
}

export function unlessRefused<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}
