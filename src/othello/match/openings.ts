/** Where the games of a match begin. Each opening is a list of moves from the standard start. */
import { InputError } from "../../gpu/errors.ts";
import { seededRandom } from "../../runtime/random.ts";
import type { Opening } from "../../search/play/referee.ts";
import { isOver, isStart, legalMoves, play, START } from "../board.ts";
import { boardString } from "../notation.ts";
import { readRecords } from "../records/read.ts";
import { positionsOf } from "../records/record.ts";

const F5 = 37;
const TRIES_BEFORE_REPEATING = 1000;

/** Random moves after f5, to which every first move is symmetric. Positions repeat only if they must. */
export function* randomOpenings(length: number, seed: number): Generator<Opening, never> {
  const random = seededRandom(seed);
  const seen = new Set<string>();
  for (let misses = 0;; misses++) {
    if (misses === TRIES_BEFORE_REPEATING) seen.clear();
    const moves: number[] = [];
    let position = START;
    while (moves.length < length && !isOver(position)) {
      const legal = legalMoves(position);
      const move = moves.length === 0 ? F5 : legal[random() % legal.length];
      moves.push(move);
      position = play(position, move);
    }
    const key = boardString(position);
    if (seen.has(key) || isOver(position)) continue;
    seen.add(key);
    misses = 0;
    yield moves;
  }
}

/** The games of a file, each cut to at most `length` moves. */
export function readOpenings(bytes: Uint8Array, length = Infinity): Opening[] {
  const { games, errors } = readRecords(bytes);
  if (errors.length > 0) throw new InputError(errors[0]);
  return games.map(({ number, start, moves }) => {
    if (!isStart(start)) {
      throw new InputError(
        `game ${number} has its own board, which a match cannot set up; give moves`,
      );
    }
    const opening = moves.slice(0, length);
    if (isOver(positionsOf({ start, moves: opening })[opening.length])) {
      throw new InputError(`game ${number} is already over; set opening_moves to use its start`);
    }
    return opening;
  });
}

/** Draws without replacement, and starts again when all have been drawn. */
export function* drawnOpenings(all: readonly Opening[], seed: number): Generator<Opening, never> {
  const random = seededRandom(seed);
  for (let left: Opening[] = [];;) {
    if (left.length === 0) left = [...all];
    yield left.splice(random() % left.length, 1)[0];
  }
}
