import { assertEquals } from "@std/assert";
import { legalMoves, PASS, play, START } from "../../src/othello/board.ts";
import { boardString, moveName, parseMove } from "../../src/othello/notation.ts";
import { readRecords } from "../../src/othello/records/read.ts";
import { positionsOf } from "../../src/othello/records/record.ts";
import { seededRandom } from "../../src/runtime/random.ts";

/** Black must pass after these moves. */
export const BEFORE_PASS = "f5d6c5f4d3e3f2c6g5b5a5b4b3c4c3a6a7a3f3e6c7b6d7d8b8e7f7e8c8a8a4f8a2b7";
/** Black must pass, and the game goes on. */
export const PASS_BOARD = "OOOXXXXOOOOOOOOOOOOOOXOXOOOOXOXXOOOOXX-XOOOOOXX-OOXXXOXXOOOOOOOO X";
/** The shortest game: White has no disc left. */
export const WIPEOUT = "e6f4e3f6g5d6e7f5c5";

export const squares = (text: string) => text.match(/../g)!.map(parseMove);
export const after = (moves: readonly number[]) => moves.reduce(play, START);
export const WHITE_REPLY = moveName(legalMoves(after([...squares(BEFORE_PASS), PASS]))[0]);

/** A whole game, passes included. */
export function randomGame(seed: number) {
  const random = seededRandom(seed);
  const moves: number[] = [];
  for (let position = START, legal; (legal = legalMoves(position)).length > 0;) {
    moves.push(legal[random() % legal.length]);
    position = play(position, moves.at(-1)!);
  }
  return moves;
}

export function ggf(moves: readonly number[], tags = "") {
  const positions = positionsOf({ start: START, moves });
  const turns = moves.map((move, i) =>
    `${positions[i].side === "X" ? "B" : "W"}[${move === PASS ? "PA" : moveName(move)}//1.5]`
  );
  const board = boardString(START).replaceAll("X", "*");
  return `(;GM[Othello]${tags}TY[8]BO[8 ${board} *]${turns.join("")};)`;
}

export function wthor(games: readonly (readonly number[])[]) {
  const bytes = new Uint8Array(16 + 68 * games.length);
  bytes.set([20, 24, 2, 29, games.length, 0, 0, 0, 0, 0, 0xe8, 0x07, 8]);
  games.forEach((moves, i) => {
    const codes = moves.filter((move) => move !== PASS).map((m) => 10 * (m >> 3) + (m & 7) + 11);
    bytes.set(codes, 16 + 68 * i + 8);
  });
  return bytes;
}

/** The games of an input that must read without an error. */
export function gamesIn(input: string | Uint8Array) {
  const { games, errors } = readRecords(input);
  assertEquals(errors, [], String(input));
  return games;
}
