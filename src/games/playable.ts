import type { Game } from "../search/game/game.ts";

/** A game that the workloads can play from start to end: the default export of a user's module. */
export interface PlayableGame extends Game {
  /** The names of a player's actions, from action 0, for prompts and buttons. No two may be alike. */
  readonly actionNames?: readonly string[];
  /**
   * A position as lines of text, for the terminal.
   *
   * @param state The bytes of the game's `State`.
   * @param ply How many actions led to it, where that is known. It tells whose turn it is when two
   *   sides alternate and the state has no colours.
   */
  draw?(state: Uint8Array<ArrayBuffer>, ply?: number): string;
  /**
   * The points in a position, for a game that counts them.
   *
   * @param state The bytes of the game's `State`.
   */
  score?(state: Uint8Array<ArrayBuffer>): number;
}

/** Lays out a board whose cells are `width` characters wide, with rows from the top. */
export function drawGrid(
  { rows, columns, width }: { rows: number; columns: number; width: number },
  cell: (row: number, column: number) => string,
): string[] {
  return Array.from(
    { length: rows },
    (_, row) =>
      Array.from({ length: columns }, (_, column) => cell(row, column).padStart(width)).join(""),
  );
}
