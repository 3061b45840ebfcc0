/** Plain text: transcripts and boards, OBF included, usually one to a line. */
import { InputError } from "../../gpu/errors.ts";
import { isOver, isStart, START } from "../board.ts";
import { boardString, parseBoard, parseMove, transcript } from "../notation.ts";
import { type Entry, type GameRecord, Replay, requireGameCount } from "./record.ts";

const MAX_LINE_LENGTH = 10_000;
// Sixty discs and as many passes. It bounds the replays that a wrapped game costs.
const MAX_MOVES = 120;
const CELL = "[-.xo*bw]";
const BOARD_START = new RegExp(`^(?:${CELL}\\s*){12}`, "i");
const BOARD_ROW = new RegExp(`^(?:${CELL}\\s*){8}$`, "i");
const BOARD_THEN_MOVES = new RegExp(
  `^((?:${CELL}\\s*){64}(?:black|white|[xo*bw](?!\\d)))(.*)`,
  "i",
);
// A move, or else a move number or a separator, or else a word that `parseMove` will refuse.
const TOKEN = /([a-h]\d(?!\d)|pass|p[as]|--(?!-))|\d+[.):]*|[\s,.\-–—]|([^\s,]+)/gi;

interface Draft {
  readonly line: number;
  readonly board?: string;
  readonly words: string[];
  wrapped: boolean;
}

/** Whether text starts like a board, which may well be with `--`. */
export function looksLikeBoard(text: string): boolean {
  return BOARD_START.test(text);
}

function wordsOf(text: string): string[] {
  return [...text.matchAll(TOKEN)].flatMap(([, move, stranger]) => move ?? stranger ?? []);
}

function readDraft({ board, words }: Pick<Draft, "board" | "words">): Replay {
  const replay = new Replay(board === undefined ? START : parseBoard(board));
  for (const word of words) replay.add(() => parseMove(word));
  return replay;
}

function unlessRefused<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

/**
 * A line goes on with the game above when it is legal there and is not a game by itself. Once a
 * game has wrapped, a line that does not fit is its fault, unless the game is over or the line
 * opens like a game.
 */
function continues(above: Draft, words: string[]): boolean {
  const fitsAbove = (): boolean =>
    !!unlessRefused(() => readDraft({ ...above, words: [...above.words, ...words] }));
  if (!above.wrapped) return !unlessRefused(() => readDraft({ words })) && fitsAbove();
  if (fitsAbove()) return true;
  const reached = unlessRefused(() => readDraft(above))?.position;
  const opens = unlessRefused(() => readDraft({ words: words.slice(0, 1) }));
  return !opens && !(reached && isOver(reached));
}

/** The lines that say something, with a board drawn as eight rows and a side joined into one. */
function* statements(text: string): Generator<{ line: number; text: string }> {
  let rows: { line: number; text: string; count: number } | undefined;
  let line = 0;
  for (const [whole] of text.matchAll(/[^\n]*\n?/g)) {
    line++;
    if (whole.length > MAX_LINE_LENGTH) {
      throw new InputError(`line ${line} is longer than ${MAX_LINE_LENGTH} characters, the limit`);
    }
    const content = whole.split(/[;#%]/, 1)[0].trim();
    if (content === "") continue;
    if (rows) {
      rows.text += ` ${content}`;
      if (++rows.count <= 8 && BOARD_ROW.test(content)) continue;
      yield rows;
      rows = undefined;
    } else if (BOARD_ROW.test(content)) rows = { line, text: content, count: 1 };
    else yield { line, text: content };
  }
  if (rows) yield rows;
}

export function lineEntries(text: string): Entry[] {
  const drafts: Draft[] = [];
  for (const { line, text: statement } of statements(text)) {
    const above = drafts.at(-1);
    if (looksLikeBoard(statement) || BOARD_ROW.test(statement)) {
      const [, board, moves] = BOARD_THEN_MOVES.exec(statement) ?? [];
      // More cells after the side to move mean a board of the wrong length, not a move.
      const whole = board === undefined || /^[-.xo*bw\s]+$/i.test(moves);
      const words = whole ? [] : wordsOf(moves);
      drafts.push({ line, board: whole ? statement : board, words, wrapped: false });
    } else {
      const words = wordsOf(statement);
      if (words.length === 0) continue;
      if (above && above.words.length < MAX_MOVES && continues(above, words)) {
        above.words.push(...words);
        above.wrapped = true;
      } else drafts.push({ line, words, wrapped: false });
    }
    requireGameCount(drafts.length);
  }
  return drafts.map((draft) => ({ line: draft.line, read: () => readDraft(draft) }));
}

/** A game on one line, in a form that reads back: its board unless that is the usual, and its moves. */
export function gameLine({ start, moves }: Pick<GameRecord, "start" | "moves">): string {
  return `${isStart(start) ? "" : `${boardString(start)} ${start.side}`} ${transcript(moves)}`
    .trim();
}
