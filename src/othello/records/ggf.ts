/** The Generic Game Format of the GGS server and of NBoard: `(;GM[Othello]BO[8 …]B[f5]W[d6];)`. */
import { InputError } from "../../gpu/errors.ts";
import { type Position, START } from "../board.ts";
import { parseBoard, parseMove, quoted } from "../notation.ts";
import {
  type GameRecord,
  lineCounter,
  type Piece,
  playersOf,
  Replay,
  requireGameCount,
  unread,
} from "./record.ts";
import { mayHoldMoves } from "./words.ts";

export type Tag = readonly [name: string, value: string];

export interface GgfGame extends Omit<GameRecord, "number"> {
  readonly tags: readonly Tag[];
}

const MAX_GAME_LENGTH = 50_000;

export function isGgf(text: string): boolean {
  return /^[ \t]*(\d+[ \t]*)?\(;/m.test(text);
}

function readTags(text: string): Tag[] {
  if (!text.startsWith("(;")) throw new InputError(`expected "(;", found ${quoted(text)}`);
  const tags: Tag[] = [];
  const pattern = /\s*(?:([A-Za-z]+)\s*\[([^\]]*)\]|;\s*\))/y;
  for (let at = 2;; at = pattern.lastIndex) {
    pattern.lastIndex = at;
    const match = pattern.exec(text);
    if (!match) {
      const rest = text.slice(at).trim();
      throw new InputError(`expected a tag or ";)", found ${rest ? quoted(rest) : "the end"}`);
    }
    if (match[1] === undefined) return tags;
    tags.push([match[1].toUpperCase(), match[2].trim()]);
  }
}

export function tagValue(tags: readonly Tag[], name: string): string | undefined {
  return tags.find(([each]) => each === name)?.[1];
}

export function requireSize(size: string | undefined): void {
  if (size === undefined || size === "8") return;
  const name = size === "88" ? "an octagonal" : `a ${size}×${size}`;
  throw new InputError(`the game is on ${name} board; only 8×8 is supported`);
}

/** A type is GGS's, such as `s8r14`. */
export function requirePlainOthello(type: string, size = /\d{1,3}/.exec(type)?.[0]): void {
  if (/^[a-z]?\d+[^a]{0,8}a/i.test(type)) {
    throw new InputError("the game is anti-Othello, which is not supported");
  }
  requireSize(size);
}

function readStart(tags: readonly Tag[]): Position {
  const game = tagValue(tags, "GM") ?? "Othello";
  if (!/^(othello|reversi)$/i.test(game)) {
    throw new InputError(`the game is ${quoted(game)}, not Othello`);
  }
  const board = tagValue(tags, "BO");
  requirePlainOthello(tagValue(tags, "TY") ?? "", /^\d{1,3}/.exec(board ?? "")?.[0]);
  return board === undefined ? START : parseBoard(board.replace(/^8/, ""));
}

/** Reads `f5/eval/time`, of which only the square is required. */
export function parseTimedMove(text: string): { move: number; seconds: number } {
  const [square, , time = ""] = text.split("/", 3);
  return { move: parseMove(square), seconds: parseSeconds(time) };
}

/** Reads `[[hours:]minutes:]seconds`, or gives 0. */
export function parseSeconds(text: string): number {
  const seconds = text.split(":", 3).reduce((sum, part) => sum * 60 + parseFloat(part), 0);
  return seconds > 0 && Number.isFinite(seconds) ? seconds : 0;
}

export function parseGgf(text: string): GgfGame {
  const game = text.trim();
  if (game.length > MAX_GAME_LENGTH) {
    throw new InputError(`the game is longer than ${MAX_GAME_LENGTH} characters, the limit`);
  }
  const tags = readTags(game);
  const replay = new Replay(readStart(tags));
  for (const [name, value] of tags) {
    if (name !== "B" && name !== "W") continue;
    replay.add(() => parseTimedMove(value).move, name === "B" ? "X" : "O");
  }
  const players = playersOf(tagValue(tags, "PB"), tagValue(tags, "PW"));
  return { start: replay.start, moves: replay.moves, players, tags };
}

/**
 * Cuts both where a game opens and where one closes, so that a game which lacks either is reported
 * and spoils no other. What stands between games is skipped unless it holds a tag or moves.
 */
export function ggfEntries(text: string): Piece[] {
  const pieces: Piece[] = [];
  const lineAt = lineCounter(text);
  let from = 0;
  const cutAt = (to: number): void => {
    const piece = text.slice(from, to);
    const line = lineAt(to - piece.trimStart().length);
    if (piece.includes("[")) pieces.push({ line, read: () => parseGgf(piece) });
    else if (mayHoldMoves(piece)) pieces.push(unread(line, piece));
    requireGameCount(pieces.length);
    from = to;
  };
  for (const { 0: mark, index } of text.matchAll(/\(;(?=\s*[A-Za-z]+\s*\[)|\]\s*;\s*\)/g)) {
    cutAt(mark === "(;" ? index : index + mark.length);
  }
  cutAt(text.length);
  return pieces;
}
