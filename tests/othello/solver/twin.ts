/** Plain alpha-beta on an array of cells. It shares nothing with the kernels or with board.ts. */
import { empties, legalMoves, play, type Position, START } from "../../../src/othello/board.ts";
import { randomGame } from "../samples.ts";

const STEPS = [-11, -10, -9, -1, 1, 9, 10, 11];

function flipped(cells: Int8Array, at: number, side: number) {
  const discs = [];
  for (const step of STEPS) {
    let end = at + step;
    while (cells[end] === -side) end += step;
    if (cells[end] !== side) continue;
    for (let cell = at + step; cell !== end; cell += step) discs.push(cell);
  }
  return discs;
}

export function exactScore({ own, foe }: Position) {
  const cells = new Int8Array(100);
  const holes: number[] = [];
  for (let square = 0; square < 64; square++) {
    const at = 11 + 10 * (square >> 3) + square % 8;
    cells[at] = Number(own >> BigInt(square) & 1n) - Number(foe >> BigInt(square) & 1n);
    if (cells[at] === 0) holes.push(at);
  }
  function search(side: number, alpha: number, beta: number, passed: boolean): number {
    let best = -Infinity;
    for (const at of holes) {
      const discs = cells[at] === 0 ? flipped(cells, at, side) : [];
      if (discs.length === 0) continue;
      for (const cell of [at, ...discs]) cells[cell] = side;
      best = Math.max(best, -search(-side, -beta, -Math.max(alpha, best), false));
      for (const cell of discs) cells[cell] = -side;
      cells[at] = 0;
      if (best >= beta) break;
    }
    if (best > -Infinity) return best;
    if (!passed) return -search(-side, -beta, -alpha, true);
    let lead = 0;
    for (const cell of cells) lead += side * cell;
    return lead + Math.sign(lead) * holes.filter((at) => cells[at] === 0).length;
  }
  return search(1, -64, 64, false) + 0;
}

export const moveScore = (position: Position, move: number) => 0 - exactScore(play(position, move));

/** The first unfinished position of a random game that has at most this many empty squares. */
export function randomEndgame(seed: number, holes: number): Position {
  let position = START;
  for (const move of randomGame(seed)) {
    if (empties(position) <= holes) break;
    position = play(position, move);
  }
  return legalMoves(position).length > 0 ? position : randomEndgame(seed + 1000, holes);
}
