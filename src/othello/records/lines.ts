/** Plain text: transcripts and boards, OBF included, usually one to a line. */
import { InputError } from "../../gpu/errors.ts";
import { isOver, START } from "../board.ts";
import { parseBoard, plainText } from "../notation.ts";
import { CELL, joinDiagrams, type Line } from "./diagrams.ts";
import { type Piece, type Replay, requireGameCount, type Unread, unread } from "./record.ts";
import { isMove, mayHoldMoves, replayWords, unlessRefused, wordsOf } from "./words.ts";

const MAX_LINE_LENGTH = 10_000;
// Sixty discs and as many passes. It bounds the replays that a wrapped game costs.
const MAX_MOVES = 120;
const BOARD_START = new RegExp(`^(?:${CELL}\\s*){12}`, "i");
const ONLY_CELLS = new RegExp(`^(?:${CELL}|\\s)+$`, "i");
const BOARD_THEN_MOVES = new RegExp(
  `^((?:${CELL}\\s*){64}(?:black|white|[xo0*bw](?!\\d)))(.*)`,
  "i",
);
/** OBF's score of one move. It is no move of a game. */
const SCORED_MOVE = /\b([a-h][1-8]|p[as]|pass) ?: ?[+-]?\d+(?![\w:.])/gi;
/** A line of a scoresheet: a move of each player's, set apart. */
const PAIR =
  /^(?:\d+[.):]*[\s,;]*)?(?:[a-h]\d|pass|p[as]|--)[!?]*[\s,;]+(?:[a-h]\d|pass|p[as]|--)[!?]*$/i;

/** The moves of one line. */
interface Row {
  readonly words: string[];
  readonly number?: number;
  readonly pair: boolean;
}

interface Draft {
  readonly line: number;
  readonly board?: string;
  readonly words: string[];
  /** Its latest line, unless that was a board's. */
  last?: Row;
  wrapped: boolean;
}

/** Whether text starts like a board, which may well be with `--`. */
export function looksLikeBoard(text: string): boolean {
  return BOARD_START.test(text);
}

function readDraft({ board, words }: Pick<Draft, "board" | "words">): Replay {
  return replayWords(words, board === undefined ? START : parseBoard(board));
}

/**
 * A line continues the game above if it is a scoresheet's next row, or if its moves are legal there
 * and not from the start. In a game that already spans lines, a line that does not fit is an error,
 * unless the game is over or the line starts like a new one.
 */
function continues(above: Draft, { words, number, pair }: Row): boolean {
  const fitsAbove = (): boolean =>
    !!unlessRefused(() => readDraft({ ...above, words: [...above.words, ...words] }));
  const { last } = above;
  if (number === 1 && last?.number !== undefined) return false;
  if (last && last.words.length <= 2 && words.length <= 2) {
    const counted = last.number !== undefined && number !== undefined && number > last.number;
    if (counted && last.pair && pair) return true;
    if ((counted || (last.pair && pair)) && fitsAbove()) return true;
  }
  if (!above.wrapped) return !unlessRefused(() => readDraft({ words })) && fitsAbove();
  if (fitsAbove()) return true;
  const reached = unlessRefused(() => readDraft(above))?.position;
  const opens = unlessRefused(() => readDraft({ words: words.slice(0, 1) }));
  return !opens && !(reached && isOver(reached));
}

/** The lines that are neither blank nor comments. */
function* statements(text: string): Generator<Line> {
  let line = 0;
  for (const [whole] of text.matchAll(/[^\n]*\n?/g)) {
    line++;
    if (whole.length > MAX_LINE_LENGTH) {
      throw new InputError(`line ${line} is longer than ${MAX_LINE_LENGTH} characters, the limit`);
    }
    const [, before, comment] = /^([^#%]*)(.*)/s.exec(plainText(whole))!;
    // In a title, as in "Game #3: f5d6", the sign starts no comment.
    const numbered = /^#\d/.test(comment) && !mayHoldMoves(before) && before.trim() !== "";
    const content = (numbered ? before + comment : before).trim();
    if (content !== "") yield { line, text: content };
  }
}

/** After a semicolon come more moves or a remark. `rest` starts with the first remark. */
function splitAtRemark(text: string): { moves: string; rest: string } {
  const [first, ...parts] = text.split(";");
  const remark = parts.findIndex((part) => !wordsOf(part).every(isMove));
  const rest = remark < 0 ? [] : parts.splice(remark);
  return { moves: [first, ...parts].join(";"), rest: rest.join(";") };
}

/** Takes a label such as "Round 3:" off the front. Nothing is left of a title. */
function withoutLabel(text: string): { label: string; moves: string } {
  const [first = "a1", second = "a1"] = wordsOf(text);
  // "Paris" only starts like a pass.
  if (isMove(first) && (/\d/.test(first) || isMove(second))) return { label: "", moves: text };
  const at = text.search(/(?<![a-z\d])(?:c4|d3|e6|f5)[!?\s,;-]*(?:\d+[.):]*\s*)?[a-h][1-8]/i);
  return at < 0 ? { label: text, moves: "" } : { label: text.slice(0, at), moves: text.slice(at) };
}

class Reader {
  readonly pieces: (Draft | Unread)[] = [];
  #above: Draft | undefined;

  read({ line, text }: Line): void {
    // A spreadsheet may have quoted a board's line, or moved its scores.
    const bare = text.replace(SCORED_MOVE, "").replaceAll('"', "").replace(/^[\s,;]+/, "");
    const isBoard = looksLikeBoard(bare) ||
      (bare.length >= 8 && ONLY_CELLS.test(bare) && /[xo*]/i.test(bare));
    const skipped = isBoard ? this.#board(line, bare) : this.#moves(line, text);
    for (const each of skipped.filter(mayHoldMoves)) this.#add(unread(line, each));
  }

  #board(line: number, text: string): string[] {
    const { moves: kept, rest } = splitAtRemark(text);
    const [, board, moves] = BOARD_THEN_MOVES.exec(kept) ?? [];
    // More cells after the side to move mean a board of the wrong length, not a move.
    const whole = board === undefined || ONLY_CELLS.test(moves.split(";")[0].trim());
    const draft = whole
      ? { board: kept.split(";")[0], words: [] }
      : { board, words: wordsOf(moves) };
    this.#add(this.#above = { line, ...draft, wrapped: false });
    return [rest];
  }

  #moves(line: number, text: string): string[] {
    const { label, moves: unlabelled } = withoutLabel(text);
    const { moves, rest } = splitAtRemark(unlabelled);
    const words = wordsOf(moves);
    if (words.length === 0) return [label, moves, rest];
    const number = /^\d+/.exec(moves)?.[0];
    const last = {
      words,
      number: number ? Number(number) : undefined,
      pair: PAIR.test(moves.trim()),
    };
    const above = this.#above;
    if (above && !label && above.words.length < MAX_MOVES && continues(above, last)) {
      above.words.push(...words);
      Object.assign(above, { last, wrapped: true });
    } else this.#add(this.#above = { line, words: [...words], last, wrapped: false });
    return [label, rest];
  }

  #add(piece: Draft | Unread): void {
    requireGameCount(this.pieces.push(piece));
  }
}

export function lineEntries(text: string): Piece[] {
  const reader = new Reader();
  for (const line of joinDiagrams(statements(text))) reader.read(line);
  return reader.pieces.map((piece) =>
    "message" in piece ? piece : { line: piece.line, read: () => readDraft(piece) }
  );
}
