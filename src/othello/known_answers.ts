/** What the self-tests of Othello's kernels expect. The tests derive each figure on the host. */
import type { KnownAnswers } from "../search/game/game.ts";
import { legalMoves, packPosition, play, type Position, START } from "./board.ts";
import { parseBoard, parseMove } from "./notation.ts";
import { WEIGHT_COUNT } from "./patterns/shapes.ts";

const MIDDLE = "f5f6d3f4g5c4e3e6c6d6c3b6b5g4c5f3g6h5c7e2d7f7f1d1";
/** Ten squares are left. */
const ENDGAME = `${MIDDLE}a6b7f2d2h3h4h6d8e7g7h8h7g8f8e8b8c1b1g3c8c2b3e1g1a2a5`;

export function positionAfter(moves: string): Position {
  return (moves.match(/../g) ?? []).map(parseMove).reduce(play, START);
}

/** Each square's number, and whether it is the mover's, the opponent's or a move. A pass comes last. */
function featuresOf(position: Position): number[] {
  const moves = legalMoves(position);
  const has = (discs: bigint, square: number): number => Number(discs >> BigInt(square) & 1n);
  return Array.from({ length: 65 }, (_, square) => [
    square,
    moves.includes(square) ? 3 : has(position.own, square) + 2 * has(position.foe, square),
  ]).flat();
}

export function knownSearches(): KnownAnswers {
  const won = positionAfter("e6f4e3f6g5d6e7f5");
  return {
    open: { state: packPosition(positionAfter(MIDDLE)), action: parseMove("a6"), leaves: 2042 },
    // Both end with White's last disc taken.
    won: { state: packPosition(won), action: parseMove("c5"), features: featuresOf(won) },
    sure: packPosition(parseBoard(`-O${"X".repeat(50)}${"-".repeat(12)} X`)),
  };
}

export const KNOWN_ENDGAME = { moves: ENDGAME, score: 12 };

/** Weights that differ from entry to entry, so that a wrong index changes the sum. */
export function rampWeights(): Int16Array<ArrayBuffer> {
  const weights = new Int16Array(WEIGHT_COUNT);
  for (let entry = 0; entry < weights.length; entry++) weights[entry] = entry % 101 - 50;
  return weights;
}

export const KNOWN_RAMP_SCORES = {
  games: ["", MIDDLE, ENDGAME],
  scores: [-8.9375, -19.9375, 12.875],
};

const ROUND_PLAN = {
  seed: 1,
  games: 64,
  openingPlies: 12,
  exploration: 0.0625,
  lambda: 0,
  firstRate: 0.01,
  lastRate: 0.01,
};

/**
 * A first round of 64 games in each stage, from the ramp weights. No rounding can change its games.
 * `steps` has the sum of the steps' sizes, and of each step times its weight.
 */
export const KNOWN_ROUNDS = {
  glance: { plan: ROUND_PLAN, meanError: 24.41966, steps: [526_689.4, -486_175.6] },
  search: {
    plan: { ...ROUND_PLAN, games: 0, searchGames: 64 },
    meanError: 17.38354,
    steps: [414433.3, -301261.1],
  },
};
