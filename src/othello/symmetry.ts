/** Moves that are one and the same, because a mirror or a turn of the board leaves the position as it is. */
import { squareSymmetries } from "../search/game/square_symmetries.ts";
import { PASS, type Position } from "./board.ts";
import { boardString } from "./notation.ts";

export type Equivalence = (a: number, b: number) => boolean;

export function equivalenceIn(position: Position): Equivalence {
  const cells = [...boardString(position)];
  const symmetries = squareSymmetries(8)
    .filter((images) => cells.every((cell, square) => cell === cells[images[square]]));
  return (a, b) => a === b || a !== PASS && symmetries.some((images) => images[a] === b);
}
