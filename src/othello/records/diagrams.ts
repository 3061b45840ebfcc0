/** Boards that are drawn as eight rows, bare or as GGS and other programs print them. */

export interface Line {
  readonly line: number;
  readonly text: string;
}

export const CELL = "[-.xo0*bw]";

const BARE_ROW = new RegExp(`^(?:${CELL}\\s*){8}$`, "i");
/** A board's row with its number in front, optionally repeated behind, and then any remark. */
const LABELLED_ROW = new RegExp(
  `^[1-8][\\s|]*((?:\\s*${CELL}){8})(?![-.\\w*])[\\s|]*[1-8]?(.*)$`,
  "i",
);
const FILES = /^a\s*b\s*c\s*d\s*e\s*f\s*g\s*h\b/i;
const TURN = /(?<!\w)(black|white|[xo0*])(?:'s turn| to move| to play)/i;
/** What GGS prints above a board: the game, the clocks, and the move that led to it. */
const SERVER_LINE = /^\/os\b|^\d+:\s*(?:[a-h][1-8]|pa|pass)(?:\/\S*)?$|\(\s*[\d.]+\s+[*o]\)/i;

function rowIn(text: string, next: boolean): { cells: string; remark: string } | undefined {
  if (BARE_ROW.test(text)) return { cells: text, remark: "" };
  const [, cells, remark] = LABELLED_ROW.exec(text) ?? [];
  if (cells && (next || text[0] === "1")) return { cells, remark };
}

/** Where Black is X, a star marks a legal move. */
function withoutMarks(cells: string): string {
  return /x/i.test(cells) ? cells.replaceAll("*", "-") : cells;
}

/** Makes each drawn board one line: its cells, the side to move, and any moves after that. */
export function* joinDiagrams(lines: Iterable<Line>): Generator<Line> {
  let board: { line: number; cells: string; rows: number } | undefined;
  let turn: string | undefined;
  const finish = (rest: string): Line => {
    const { line, cells } = board!;
    board = turn = undefined;
    return { line, text: `${withoutMarks(cells)} ${rest}` };
  };
  let fromServer = false;
  for (const { line, text: whole } of lines) {
    // Some programs put the last move in brackets.
    const text = whole.replace(/^\|\s*/, "").replace(/\[([xo])\]/i, " $1 ");
    fromServer ||= /^(\||\/os\b)/.test(whole);
    if (FILES.test(text) || (fromServer && (text === "" || SERVER_LINE.test(text)))) continue;
    const row = board?.rows === 8 ? undefined : rowIn(text, board !== undefined);
    if (row) {
      board ??= { line, cells: "", rows: 0 };
      board.cells += row.cells;
      turn = TURN.exec(row.remark)?.[1] ?? turn;
      if (++board.rows === 8 && turn) yield finish(turn);
    } else if (!board) {
      turn = TURN.exec(text)?.[1];
      yield { line, text: whole };
    } else yield finish(text.replace(TURN, "$1"));
  }
  if (board) yield finish(turn ?? "");
}
