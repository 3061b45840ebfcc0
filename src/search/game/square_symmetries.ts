import { requireInteger } from "../../gpu/errors.ts";

/**
 * The seven ways to turn or mirror a square board, for an observation's `symmetries`. Each gives the
 * image of every cell, where a cell is `side` × row + column.
 *
 * @param side The cells along an edge, 1 to 64.
 * @throws {InputError} when it is out of range.
 */
export function squareSymmetries(side: number): number[][] {
  requireInteger("a board's side", side, [1, 64]);
  return [1, 2, 3, 4, 5, 6, 7].map((symmetry) =>
    Array.from({ length: side * side }, (_, cell) => {
      const place = [Math.floor(cell / side), cell % side];
      const [row, column] = symmetry & 1 ? place.reverse() : place;
      return side * (symmetry & 4 ? side - 1 - row : row) +
        (symmetry & 2 ? side - 1 - column : column);
    })
  );
}
