import { assertEquals, assertThrows } from "@std/assert";
import { InputError } from "../../src/gpu/errors.ts";
import {
  discs,
  finalScore,
  legalMoves,
  PASS,
  play,
  type Position,
  START,
} from "../../src/othello/board.ts";
import {
  boardString,
  drawBoard,
  moveName,
  parseBoard,
  parseMove,
  scoreText,
} from "../../src/othello/notation.ts";
import { positionsOf } from "../../src/othello/records/record.ts";
import { after, BEFORE_PASS, PASS_BOARD, randomGame, squares, WIPEOUT } from "./samples.ts";

function perft(position: Position, depth: number): number {
  const moves = depth === 0 ? [] : legalMoves(position);
  return moves.reduce((sum, move) => sum + perft(play(position, move), depth - 1), 0) || 1;
}

/** The board after a move by walking cells, with no bit tricks; undefined if nothing flips. */
function walked(board: string, side: string, square: number) {
  const cells = [...board];
  for (const [dx, dy] of [[1, 0], [1, 1], [0, 1], [-1, 1], [-1, 0], [-1, -1], [0, -1], [1, -1]]) {
    const run = [];
    for (let x = square % 8 + dx, y = (square >> 3) + dy; x >= 0 && x < 8; x += dx, y += dy) {
      const cell = board[y * 8 + x] ?? "-";
      if (cell === side) run.forEach((at) => cells[at] = side);
      if (cell === side || cell === "-") break;
      run.push(y * 8 + x);
    }
  }
  if (board[square] === "-" && cells.join("") !== board) return cells.with(square, side).join("");
}

Deno.test("host perft matches the published counts", () => {
  const counts = [1, 2, 3, 4, 5, 6, 7].map((depth) => perft(START, depth));
  assertEquals(counts, [4, 12, 56, 244, 1396, 8200, 55092]);
});

Deno.test("bitboard rules agree with walking the cells, edges included", () => {
  for (let seed = 1; seed <= 10; seed++) {
    for (const position of positionsOf({ start: START, moves: randomGame(seed) })) {
      const board = boardString(position);
      const expected = [...board].flatMap((_, at) => walked(board, position.side, at) ?? []);
      const moves = legalMoves(position).filter((move) => move !== PASS);
      assertEquals(moves.map((move) => boardString(play(position, move))), expected);
      assertEquals(parseBoard(`${board} ${position.side}`), position);
    }
  }
});

Deno.test("a side with no move must pass, and the game goes on", () => {
  for (const position of [after(squares(BEFORE_PASS)), parseBoard(PASS_BOARD)]) {
    assertEquals([position.side, legalMoves(position)], ["X", [PASS]]);
    assertEquals(play(position, PASS).side, "O");
  }
  assertEquals(legalMoves(play(parseBoard(PASS_BOARD), PASS)).map(moveName), ["g5", "h6"]);
});

Deno.test("a wipeout ends the game, and the empty squares go to the winner", () => {
  const end = after(squares(WIPEOUT));
  assertEquals(discs(end), { black: 13, white: 0 });
  assertEquals([legalMoves(end), end.side, finalScore(end)], [[], "O", -64]);
  assertEquals(finalScore(parseBoard(`${boardString(end)} X`)), 64);
  assertEquals(finalScore(parseBoard(`X${"-".repeat(62)}O X`)), 0);
  assertThrows(() => play(end, PASS), InputError, "the game is over");
});

Deno.test("illegal moves are refused with the legal ones", () => {
  assertThrows(
    () => play(START, PASS),
    InputError,
    "pass is illegal; Black can play d3, c4, f5, e6",
  );
  assertThrows(() => play(START, parseMove("d4")), InputError, "d4 is illegal");
  assertThrows(() => play(parseBoard(PASS_BOARD), parseMove("g5")), InputError, "Black must pass");
  for (const move of [-1, 65, 1.5, NaN]) {
    assertThrows(() => play(START, move), InputError, "0 to 63");
  }
});

Deno.test("boards are read in every usual alphabet", () => {
  const cells = boardString(START);
  const forms = [
    `${cells}X`,
    `${cells.replaceAll("O", "0")} X`,
    `${cells.toLowerCase()} black`,
    `${cells.replaceAll("X", "*").replace(/.{8}/g, "$& ")}*`,
    `${cells.replaceAll("X", "b").replaceAll("O", "w").replaceAll("-", ".")} b`,
  ];
  for (const form of forms) assertEquals(parseBoard(form), START);
  assertThrows(() => parseBoard(cells), InputError, "side to move");
  assertThrows(() => parseBoard(`${cells} -`), InputError, "side to move must be X or O");
  assertThrows(() => parseBoard(`-${cells} X`), InputError, "found 65 cells");
  assertThrows(
    () => parseBoard(`--9${cells.slice(3)} X`),
    InputError,
    'cell 3 of the board is "9"',
  );
});

Deno.test("boards and scores are drawn for people", () => {
  const rows = drawBoard(after(squares("f5")), parseMove("f5"), [parseMove("f4")]).split("\n");
  assertEquals(rows.slice(4, 6), ["4  .  .  .  O  X  *  .  .", "5  .  .  .  X  X [X] .  ."]);
  assertEquals([scoreText(-8, true), scoreText(2.26, false), scoreText(-0.01, false)], [
    "-8",
    "+2.3",
    "+0.0",
  ]);
});
