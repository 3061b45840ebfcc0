import { play, type Position, type Side, START } from "./board.ts";
import { withForcedPass } from "./records/record.ts";

/** A game in progress. An illegal move throws and changes nothing. */
export class Game {
  // One entry for each call of `play`, so that `undo` takes back an unwritten pass with its move.
  readonly #turns: { readonly before: Position; readonly moves: readonly number[] }[] = [];
  #position: Position;

  constructor(readonly start: Position = START, moves: readonly number[] = []) {
    this.#position = start;
    for (const move of moves) this.play(move);
  }

  get position(): Position {
    return this.#position;
  }

  /** Passes included. */
  get moves(): number[] {
    return this.#turns.flatMap(({ moves }) => moves);
  }

  /** Plays a move, after the opponent's forced pass if that was skipped. */
  play(move: number, side?: Side): void {
    const before = this.#position;
    const moves = withForcedPass(before, move, side);
    this.#position = moves.reduce(play, before);
    this.#turns.push({ before, moves });
  }

  /** Takes back the last call of `play`, and says whether there was one. */
  undo(): boolean {
    const turn = this.#turns.pop();
    if (turn) this.#position = turn.before;
    return turn !== undefined;
  }
}
