/** The games of the file that was opened last. */
import type { GameRecord } from "../../src/othello/mod.ts";
import { lineOf } from "./game_tree.ts";
import type { SharedGame } from "./link.ts";

export class GameFile {
  /** Which game is on the board. */
  index = 0;
  /** Those that have been on the board, with their variations and reviews. */
  readonly #visited = new Map<number, SharedGame>();

  constructor(readonly records: readonly GameRecord[]) {}

  get game(): SharedGame {
    const { start, moves, ...details } = this.records[this.index];
    return this.#visited.get(this.index) ?? { ...details, current: lineOf(start, moves) };
  }

  /** Goes to another game, and answers whether the visitor added moves to the one that is left. */
  turnTo(index: number, { current, players, note, imposed }: SharedGame): boolean {
    const { start, moves } = this.records[this.index];
    const { leaves } = current.path[0];
    this.#visited.set(this.index, { current, players, note, imposed });
    this.index = index;
    return leaves.length > 1 || leaves[0].number > lineOf(start, moves).number;
  }
}
