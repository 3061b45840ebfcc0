/** The pattern evaluator on the host. It turns the board under each shape; the kernel turns the shapes. */
import * as rules from "../../../src/othello/board.ts";
import { boardString } from "../../../src/othello/notation.ts";
import { PHASE_SIZE, SHAPES, tableStart } from "../../../src/othello/patterns/shapes.ts";

const [EMPTY, OWN, FOE] = [0, 1, 2];
const SQUARES = [...Array(64).keys()];
const TABLE_STARTS = SHAPES.map((_, index) => tableStart(index));
const NEIGHBOURS = SQUARES.map((a) =>
  SQUARES.filter((b) => Math.abs(a % 8 - b % 8) < 2 && Math.abs((a >> 3) - (b >> 3)) < 2)
);

export const quarterTurn = (square: number) => 8 * (square % 8) + 7 - (square >> 3);

function countEntries(position: rules.Position, cells: number[]) {
  const holes = SQUARES.filter((square) => cells[square] === EMPTY);
  const mobility = (of: rules.Position) => rules.legalMoves(of).filter((move) => move < 64).length;
  const beside = (owner: number) =>
    holes.filter((hole) => NEIGHBOURS[hole].some((at) => cells[at] === owner)).length;
  const odd = [0, 4, 32, 36].filter((corner) =>
    holes.filter((at) => (at & 36) === corner).length % 2
  );
  return [
    [mobility(position), mobility({ ...position, own: position.foe, foe: position.own })],
    [beside(FOE), beside(OWN)],
    [holes.length >> 1, odd.length],
  ].map(([row, column], table) => 1024 * table + 32 * Math.min(row, 31) + Math.min(column, 31));
}

/** The indices of the weights that describe a position with a move to make. */
export function twinEntries(position: rules.Position) {
  let cells = [...boardString(position)]
    .map((cell): number => cell === "-" ? EMPTY : cell === position.side ? OWN : FOE);
  const entries = countEntries(position, cells);
  const read = (squares: readonly number[]) =>
    squares.reduce((high, at) => 3 * high + cells[at], 0);
  for (let turn = 0; turn < 4; turn++, cells = SQUARES.map((at) => cells[quarterTurn(at)])) {
    SHAPES.forEach(({ left, right, spine, turns }, index) => {
      const wings = [read(left), read(right)];
      const [low, high] = [Math.min(...wings), Math.max(...wings)];
      const entry = (high * (high + 1) / 2 + low) * 3 ** spine.length + read(spine);
      if (turn < turns) entries.push(TABLE_STARTS[index] + entry);
    });
  }
  const holes = rules.empties(position);
  const phase = PHASE_SIZE * (2 * Math.min(Math.floor(holes / 6), 7) + holes % 2);
  return entries.map((entry) => phase + entry);
}

/** In discs, for the side to move. */
export function twinScore(position: rules.Position, weights: Int16Array): number {
  const [first] = rules.legalMoves(position);
  if (first === undefined) return rules.finalScore(position);
  if (first === rules.PASS) return 0 - twinScore(rules.play(position, first), weights);
  const sum = twinEntries(position).reduce((sum, entry) => sum + weights[entry], 0);
  return Math.min(Math.max(sum / 16, -64), 64);
}
