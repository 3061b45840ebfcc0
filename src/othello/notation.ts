/** Moves, boards and scores as people write them. */
import { InputError } from "../gpu/errors.ts";
import { discs, moveName, opponent, PASS, type Position, type Side } from "./board.ts";

export { moveName };

const CELL_OWNERS: Readonly<Record<string, Side>> = {
  x: "X",
  "*": "X",
  b: "X",
  o: "O",
  "0": "O",
  w: "O",
};

/** Japanese keyboards give full-width letters and digits, and discs are sometimes drawn. */
export function plainText(text: string): string {
  return text.normalize("NFKC").replaceAll("●", "X").replaceAll("○", "O");
}

/** Quotes the start of some input for a message. */
export function quoted(text: string): string {
  return JSON.stringify(text.length > 24 ? `${text.slice(0, 24)}…` : text);
}

/**
 * Reads a square in either letter case, or a pass written `pass`, `pa`, `ps` or `--`. Full-width
 * letters, and marks such as `!` and `?` after it, make no difference.
 *
 * @param text One move, with or without spaces around it.
 * @returns 0 (a1) to 63 (h8), or {@linkcode PASS}.
 * @throws {InputError} when it is neither a square nor a pass.
 *
 * @example
 * ```ts
 * import { parseMove } from "./notation.ts";
 *
 * console.log(parseMove("F5")); // 37
 * ```
 */
export function parseMove(text: string): number {
  const word = plainText(text).trim().toLowerCase().replace(/[!?]{1,4}$/, "");
  if (/^(pass|pa|ps|--)$/.test(word)) return PASS;
  if (/^[a-h][1-8]$/.test(word)) return (Number(word[1]) - 1) * 8 + "abcdefgh".indexOf(word[0]);
  throw new InputError(`expected a square from a1 to h8 or a pass, found ${quoted(text)}`);
}

/**
 * Moves run together as `f5d6c3`, with the passes left out.
 *
 * @param moves Each is 0 (a1) to 63 (h8), or {@linkcode PASS}. They are not checked.
 */
export function transcript(moves: readonly number[]): string {
  return moves.filter((move) => move !== PASS).map(moveName).join("");
}

/**
 * The 64 cells from a1 to h8: `X` for Black, `O` for White and `-` for empty.
 *
 * @param position Its side to move is not written; {@linkcode parseBoard} needs that appended.
 */
export function boardString({ own, foe, side }: Position): string {
  return Array.from({ length: 64 }, (_, square) => {
    const disc = 1n << BigInt(square);
    return own & disc ? side : foe & disc ? opponent(side) : "-";
  }).join("");
}

/**
 * Reads 64 cells and then the side to move. Spaces may stand anywhere.
 *
 * @param text Cells from a1 to h8, in either letter case: `X`, `*` or `B` for Black, `O`, `0` or
 *   `W` for White, and `-` or `.` for empty. The side is one of those marks, `black` or `white`.
 * @throws {InputError} when a character is unknown, there are not 64 cells, or the side is missing.
 */
export function parseBoard(text: string): Position {
  const [, cells, turn] = /^(.*?)(black|white|[^]?)$/s.exec(
    plainText(text).replace(/\s/g, "").toLowerCase(),
  )!;
  const stranger = /[^-.x*bo0w]/u.exec(cells + turn.slice(0, 1));
  if (stranger) {
    throw new InputError(
      `cell ${stranger.index + 1} of the board is ${quoted(stranger[0])}; expected X, O or -`,
    );
  }
  if (cells.length === 63 && turn.length === 1) {
    throw new InputError(
      "expected 64 cells and then the side to move, X or O, found only 64 in all",
    );
  }
  if (cells.length !== 64) {
    throw new InputError(
      `expected 64 cells and then the side to move, found ${cells.length} cells`,
    );
  }
  const side = CELL_OWNERS[turn[0]];
  if (!side) throw new InputError(`the side to move must be X or O, found ${quoted(turn)}`);
  const discsOf = (owner: Side): bigint =>
    [...cells].reduceRight((set, cell) => set << 1n | BigInt(CELL_OWNERS[cell] === owner), 0n);
  return { own: discsOf(side), foe: discsOf(opponent(side)), side };
}

/**
 * A score with its sign: whole when it is proven, and to a tenth of a disc when it is not.
 *
 * @param score A disc difference.
 * @param exact Whether it is proven.
 */
export function scoreText(score: number, exact: boolean): string {
  const size = Math.abs(score).toFixed(exact ? 0 : 1);
  return `${score < 0 && Number(size) > 0 ? "-" : "+"}${size}`;
}

/** The board as lines of text, with the last move in brackets and a star on each marked square. */
export function drawBoard(
  position: Position,
  lastMove?: number,
  marked: readonly number[] = [],
): string {
  const cells = [...boardString(position)].map((cell, square) => {
    const symbol = cell !== "-" ? cell : marked.includes(square) ? "*" : ".";
    return square === lastMove ? `[${symbol}]` : ` ${symbol} `;
  });
  const { black, white } = discs(position);
  const notes = [`  X Black ${black}`, `  O White ${white}`];
  const rows = Array.from(
    { length: 8 },
    (_, row) => `${row + 1} ${cells.slice(row * 8, row * 8 + 8).join("")}${notes[row] ?? ""}`,
  );
  return ["   a  b  c  d  e  f  g  h", ...rows].map((row) => row.trimEnd()).join("\n");
}
