/** Moves that are one and the same, because a mirror or a turn of the board leaves the position as it is. */
import { PASS, type Position } from "./board.ts";
import { boardString } from "./notation.ts";

/** The image of a square under each of the board's eight symmetries. */
function image(square: number, symmetry: number): number {
  const swapped = symmetry & 1 ? (square & 7) << 3 | square >> 3 : square;
  return swapped ^ (symmetry & 2 ? 7 : 0) ^ (symmetry & 4 ? 56 : 0);
}

export type Equivalence = (a: number, b: number) => boolean;

export function equivalenceIn(position: Position): Equivalence {
  const cells = [...boardString(position)];
  const symmetries = [1, 2, 3, 4, 5, 6, 7]
    .filter((symmetry) => cells.every((cell, square) => cell === cells[image(square, symmetry)]));
  return (a, b) => a === b || a !== PASS && symmetries.some((each) => image(a, each) === b);
}
