import { requireInteger } from "../../gpu/errors.ts";
import { MOVES_AHEAD } from "./trees.ts";

export const MAX_GAME = 2 ** 31 - 1;

function* below(count: number): Generator<number> {
  for (let game = 0; game < count; game++) yield game;
}

/** The numbers of the games to come, in the ring from which orders.wgsl takes them. */
export class GameNumbers {
  readonly #source: Iterator<number>;
  /** Word 0 counts the numbers supplied so far, and the ring follows it. */
  readonly #words: Uint32Array;
  #ended = false;

  constructor(games: number | Iterable<number>, roots: number) {
    if (!(Symbol.iterator in Object(games)) || typeof games === "string") {
      requireInteger("games", games as number, [0, MAX_GAME]);
    }
    this.#source = (typeof games === "object" ? games : below(games))[Symbol.iterator]();
    this.#words = new Uint32Array(1 + MOVES_AHEAD * roots);
  }

  /**
   * Refills the ring and gives the words to upload. `taken` is how many numbers the device is known
   * to have used.
   */
  supply(taken: number): Uint32Array {
    const [words, length] = [this.#words, this.#words.length - 1];
    while (!this.#ended && words[0] < taken + length) {
      const { done, value } = this.#source.next();
      this.#ended = done === true;
      if (done) break;
      requireInteger("a game's number", value, [0, MAX_GAME]);
      words[1 + words[0]++ % length] = value;
    }
    return words;
  }

  areAll(finished: number): boolean {
    return this.#ended && finished === this.#words[0];
  }
}
