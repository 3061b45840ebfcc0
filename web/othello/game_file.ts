/** The games of a file or a pasted text. */
import type { GameRecord } from "../../src/othello/mod.ts";
import { messageOf } from "../shared/format.ts";
import { lineOf } from "./game_tree.ts";
import type { SharedGame } from "./link.ts";
import { startWorker } from "./start_worker.ts";

const ERRORS_SHOWN = 5;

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

/** There is no `file` if not one game could be read. */
export async function readGames(
  input: File | string,
): Promise<{ file?: GameFile; problems: string[] }> {
  const named = (text: string): string =>
    typeof input === "string" ? messageOf(text) : `${input.name}: ${text}`;
  // A Worker of its own, because the engine's may be busy compiling.
  using reader = startWorker();
  const { games, errors } = await reader.call("read", input)
    .catch((error) => ({ games: [], errors: [error.message as string] }));
  const more = errors.length > ERRORS_SHOWN ? [`and ${errors.length - ERRORS_SHOWN} more`] : [];
  return {
    file: games.length > 0 ? new GameFile(games) : undefined,
    problems: [...errors.slice(0, ERRORS_SHOWN).map(named), ...more],
  };
}
