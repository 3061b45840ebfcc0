/** The rules of Othello on the host, for reading games and talking to other programs. */
import { InputError } from "../gpu/errors.ts";

/** A player: `X` is Black and `O` is White. */
export type Side = "X" | "O";

/** A board and whose turn it is. Bit 0 of a disc set is a1, bit 7 is h1 and bit 63 is h8. */
export interface Position {
  /** The discs of the side to move. */
  readonly own: bigint;
  /** The discs of the other side. */
  readonly foe: bigint;
  /** The side to move. */
  readonly side: Side;
}

/** The position in which every standard game begins. */
export const START: Position = Object.freeze({
  own: 0x0000_0008_1000_0000n,
  foe: 0x0000_0010_0800_0000n,
  side: "X",
});

/** The move of a player who cannot place a disc. Every other move is a square, 0 (a1) to 63 (h8). */
export const PASS = 64;

const ALL = 0xffff_ffff_ffff_ffffn;
const NOT_A = 0xfefe_fefe_fefe_fefen;
const NOT_H = 0x7f7f_7f7f_7f7f_7f7fn;

// A shift (negative goes right) and the squares that it can reach without wrapping round an edge.
const DIRECTIONS = [
  [1n, NOT_A],
  [9n, NOT_A],
  [-7n, NOT_A],
  [-1n, NOT_H],
  [-9n, NOT_H],
  [7n, NOT_H],
  [8n, ALL],
  [-8n, ALL],
] as const;

function countOf(set: bigint): number {
  let count = 0;
  for (let rest = set; rest !== 0n; rest &= rest - 1n) count++;
  return count;
}

function playableSquares(own: bigint, foe: bigint): bigint {
  let beyondRuns = 0n;
  for (const [shift, reach] of DIRECTIONS) {
    for (let run = own << shift & reach & foe; run !== 0n; run &= foe) {
      run = run << shift & reach;
      beyondRuns |= run;
    }
  }
  return beyondRuns & ~(own | foe);
}

function flipsAt({ own, foe }: Position, disc: bigint): bigint {
  let flips = 0n;
  for (const [shift, reach] of DIRECTIONS) {
    let run = 0n;
    let next = disc << shift & reach;
    for (; next & foe; next = next << shift & reach) run |= next;
    if (next & own) flips |= run;
  }
  return flips;
}

export function opponent(side: Side): Side {
  return side === "X" ? "O" : "X";
}

/**
 * The name of a colour.
 *
 * @param side `X` for Black or `O` for White.
 */
export function sideName(side: Side): "Black" | "White" {
  return side === "X" ? "Black" : "White";
}

/**
 * Names a move: a lower-case square, or `"pass"`.
 *
 * @param move 0 (a1) to 63 (h8), or {@linkcode PASS}. It is not checked.
 *
 * @example
 * ```ts
 * import { moveName, PASS } from "./board.ts";
 *
 * console.log(moveName(37), moveName(PASS)); // f5 pass
 * ```
 */
export function moveName(move: number): string {
  return move === PASS ? "pass" : `${"abcdefgh"[move & 7]}${(move >> 3) + 1}`;
}

/**
 * The moves of the side to move, from a1 to h8: `[PASS]` when it must pass, and none when the
 * game is over.
 *
 * @param position Any board, whether or not play can reach it.
 *
 * @example
 * ```ts
 * import { legalMoves, moveName, START } from "./board.ts";
 *
 * console.log(legalMoves(START).map(moveName)); // d3, c4, f5, e6
 * ```
 */
export function legalMoves({ own, foe }: Position): number[] {
  const playable = playableSquares(own, foe);
  if (playable === 0n) return playableSquares(foe, own) === 0n ? [] : [PASS];
  const moves: number[] = [];
  for (const first of [0, 32]) {
    const half = Number(BigInt.asIntN(32, playable >> BigInt(first)));
    for (let rest = half; rest !== 0; rest &= rest - 1) {
      moves.push(first + 31 - Math.clz32(rest & -rest));
    }
  }
  return moves;
}

export function isStart({ own, foe, side }: Position): boolean {
  return own === START.own && foe === START.foe && side === START.side;
}

export function mustPass(position: Position): boolean {
  return legalMoves(position)[0] === PASS;
}

export function isOver(position: Position): boolean {
  return legalMoves(position).length === 0;
}

function refusal(position: Position, move: number): InputError {
  const moves = legalMoves(position);
  const player = sideName(position.side);
  const reason = moves.length === 0
    ? "the game is over"
    : moves[0] === PASS
    ? `${player} must pass`
    : `${player} can play ${moves.map(moveName).join(", ")}`;
  return new InputError(`${moveName(move)} is illegal; ${reason}`);
}

/**
 * The position after a move. The turn always changes, so a forced pass is a move to be played like
 * any other.
 *
 * @param position The position before it, which is not changed.
 * @param move 0 (a1) to 63 (h8), or {@linkcode PASS}.
 * @throws {InputError} when the move is out of range or illegal. For an illegal one the message
 *   lists the legal ones.
 *
 * @example
 * ```ts
 * import { discs, play, START } from "./board.ts";
 *
 * console.log(discs(play(START, 37))); // { black: 4, white: 1 }
 * ```
 */
export function play(position: Position, move: number): Position {
  if (!Number.isInteger(move) || move < 0 || move > PASS) {
    throw new InputError(`a move must be a square from 0 to 63 or PASS, found ${move}`);
  }
  const { own, foe } = position;
  const side = opponent(position.side);
  if (move === PASS) {
    if (!mustPass(position)) throw refusal(position, move);
    return { own: foe, foe: own, side };
  }
  const disc = 1n << BigInt(move);
  const flips = disc & (own | foe) ? 0n : flipsAt(position, disc);
  if (flips === 0n) throw refusal(position, move);
  return { own: foe ^ flips, foe: own | flips | disc, side };
}

/**
 * The number of discs of each colour.
 *
 * @param position The board to count, with either side to move.
 */
export function discs({ own, foe, side }: Position): { black: number; white: number } {
  const [black, white] = side === "X" ? [own, foe] : [foe, own];
  return { black: countOf(black), white: countOf(white) };
}

export function empties({ own, foe }: Position): number {
  return 64 - countOf(own | foe);
}

/**
 * The disc difference for the side to move if the game ends here. Empty squares go to the winner.
 *
 * @param position It need not be a finished game.
 */
export function finalScore(position: Position): number {
  const lead = countOf(position.own) - countOf(position.foe);
  return lead + Math.sign(lead) * empties(position);
}

/**
 * Turns a score for `side` into one for Black, or back.
 *
 * @param score A disc difference.
 * @param side The side that it is for, or is to be for.
 */
export function forBlack(score: number, side: Side): number {
  return side === "X" ? score : 0 - score;
}

/**
 * A position as a state of {@linkcode OTHELLO}, for a search or for `perft`.
 *
 * @param position The state has the discs of the side to move and of its foe, and no colours.
 */
export function packPosition(position: Position): Uint32Array<ArrayBuffer> {
  return new Uint32Array(BigUint64Array.of(position.own, position.foe).buffer);
}
