/** A spreadsheet's export, with a game's moves in one cell of each row. */
import { InputError } from "../../gpu/errors.ts";
import { START } from "../board.ts";
import { parseBoard, plainText } from "../notation.ts";
import { looksLikeBoard } from "./lines.ts";
import {
  type Entry,
  lineCounter,
  type Piece,
  playersOf,
  requireGameCount,
  unread,
} from "./record.ts";
import { isMove, mayHoldMoves, replayWords, wordsOf } from "./words.ts";

const DELIMITERS = [",", "\t", ";"];
/** How much of a file is looked at to tell whether it is a table. */
const SAMPLE_LENGTH = 1 << 16;
const PLAYER_COLUMNS = [/^black([ _]?(player|name))?$/i, /^white([ _]?(player|name))?$/i];

interface Row {
  readonly line: number;
  readonly cells: string[];
}

function rowsOf(text: string, delimiter: string): Row[] {
  const cell = new RegExp(
    `(?: *"((?:[^"]|""){0,9999})" *|([^${delimiter}\\n]*))(${delimiter}|\\n|$)`,
    "g",
  );
  const lineAt = lineCounter(text);
  const rows: Row[] = [];
  let cells: string[] | undefined;
  for (const { 1: quoted, 2: bare, 3: end, index } of text.matchAll(cell)) {
    if (!cells) rows.push({ line: lineAt(index), cells: cells = [] });
    cells.push((quoted?.replaceAll('""', '"') ?? bare).trim());
    if (end !== delimiter) cells = undefined;
  }
  return rows.filter(({ cells }) => cells.some((each) => each !== "") && !/^[#%] /.test(cells[0]));
}

function movesIn(cell: string): string[] {
  return wordsOf(plainText(cell));
}

function isTranscript(cell: string): boolean {
  const words = movesIn(cell.slice(0, 40)).slice(0, 2);
  return words.length === 2 && words.every(isMove) && mayHoldMoves(words.join(" "));
}

/** Whether a transcript stands beside other data, and not merely before a remark. */
function isTable(rows: readonly Row[], delimiter: string): boolean {
  const games = rows.filter(({ cells }) => cells.length > 1 && cells.some(isTranscript));
  const [header] = rows.filter(({ cells }) => cells.length > 1);
  if (games.length === 0) return false;
  const headed = header !== games[0] &&
    !header.cells.some((cell) => mayHoldMoves(cell) || looksLikeBoard(cell));
  if (headed && games.some(({ cells }) => cells.length === header.cells.length)) return true;
  const isData = (cell: string): boolean =>
    cell !== "" && !looksLikeBoard(cell) && !isMove(movesIn(cell)[0] ?? "");
  return games.every(({ cells }) =>
    !cells.some((cell) => looksLikeBoard(cell) && delimiter === ";") &&
    (delimiter === ";"
      ? isData(cells[0])
      : cells.some(isData) && cells.filter(mayHoldMoves).length <= 2)
  );
}

/** Black's column and White's, or -1. Rules, notes and unplayed games may stand around the header. */
function playerColumns(rowsWithoutGames: readonly Row[]): number[] {
  const found = (columns: number[]): number => columns.filter((column) => column >= 0).length;
  return rowsWithoutGames
    .map(({ cells }) => PLAYER_COLUMNS.map((name) => cells.findIndex((cell) => name.test(cell))))
    .reduce((best, columns) => found(columns) >= found(best) ? columns : best, [-1, -1]);
}

function piecesOf({ line, cells }: Row, column: number, [black, white]: number[]): Piece[] {
  const players = playersOf(cells[black], cells[white]);
  const board = cells.find(looksLikeBoard);
  const words = movesIn(cells[column] ?? "");
  // A column that only repeats the opening loses nothing.
  const others = cells.filter((cell, i) =>
    i !== column && isTranscript(cell) && !words.join().startsWith(movesIn(cell).join())
  );
  const game = {
    line,
    read(): ReturnType<Entry["read"]> {
      if (words.length === 0 && !board) throw new InputError(`column ${column + 1} has no moves`);
      const { start, moves } = replayWords(words, board ? parseBoard(board) : START);
      return { start, moves, players };
    },
  };
  return [game, ...others.map((cell) => unread(line, cell, "another column's transcript"))];
}

/** Gives nothing for text that is no table. The column with the most moves is the one that is read. */
export function tableEntries(text: string): Piece[] | undefined {
  const sample = text.slice(0, SAMPLE_LENGTH);
  const delimiter = DELIMITERS.find((each) => isTable(rowsOf(sample, each), each));
  if (!delimiter) return undefined;
  const rows = rowsOf(text, delimiter);
  const lengths: number[] = [];
  for (const { cells } of rows) {
    cells.forEach((cell, i) =>
      lengths[i] = (lengths[i] ?? 0) + (isTranscript(cell) ? cell.length : 0)
    );
  }
  const column = lengths.reduce((best, length, i) => length > lengths[best] ? i : best, 0);
  const holdsGame = ({ cells }: Row): boolean =>
    cells.some((cell) => isTranscript(cell) || looksLikeBoard(cell)) ||
    mayHoldMoves(cells[column] ?? "");
  const names = playerColumns(rows.slice(0, rows.findIndex(holdsGame)));
  // Titles, totals and games that were never played have no moves to lose.
  const pieces = rows.filter(holdsGame).flatMap((row) => piecesOf(row, column, names));
  requireGameCount(pieces.length);
  return pieces;
}
