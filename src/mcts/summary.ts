/** Reads the `Summary` of summarize.wgsl. */
import { MAX_ACTIONS, MAX_DEPTH, MoveRecord, SummaryHeader } from "./layout.ts";

/** A legal move at the root. */
export interface RootMove {
  /** The game's number for it. */
  readonly action: number;
  /** Simulations that went through it, those of earlier searches included. */
  readonly visits: number;
  /** Its mean result for the side to move, 0 to 1. */
  readonly value: number;
  /** Whether it is proven to win (`value` above 0.5), draw (0.5) or lose. */
  readonly proven: boolean;
}

/** What the tree says about its root. */
export interface RootSummary {
  /** Every legal move, best first. It is empty when the game is over. */
  readonly moves: readonly RootMove[];
  /** The actions of the best line. */
  readonly principalLine: readonly number[];
  /** Simulations that went through the root, those of earlier searches included. */
  readonly visits: number;
  /** Their mean result for the side to move, 0 to 1. */
  readonly value: number;
  /** Whether the root is proven to be a win, a draw or a loss. */
  readonly proven: boolean;
}

/** The legal actions at the root, each with those that follow it when they are known. */
export type LegalActions = ReadonlyMap<number, LegalActions | undefined>;

const SET_BYTES = MAX_ACTIONS / 8;
const LINE_OFFSET = SET_BYTES * (1 + MAX_ACTIONS);
const HEADER_OFFSET = LINE_OFFSET + 4 * MAX_DEPTH;
const MOVES_OFFSET = HEADER_OFFSET + SummaryHeader.byteLength;
export const SUMMARY_BYTES: number = MOVES_OFFSET + MAX_ACTIONS * MoveRecord.byteLength + 16;

export function unpackRoot(bytes: ArrayBuffer): RootSummary {
  const header = SummaryHeader.unpack(bytes, HEADER_OFFSET);
  // The device divides in single precision, and a proven draw must be exactly a half.
  const valueOf = ({ mean, proven }: { mean: number; proven: number }): number =>
    proven ? Math.round(mean * 1e5) / 1e5 : mean;
  const moves = Array
    .from({ length: header.moves }, (_, i) => {
      return MoveRecord.unpack(bytes, MOVES_OFFSET + i * MoveRecord.byteLength);
    })
    .sort((a, b) => b.preference - a.preference)
    .map((move) => {
      const { action, visits, proven } = move;
      return { action, visits, value: valueOf(move), proven: proven !== 0 };
    });
  const principalLine = [...new Uint32Array(bytes, LINE_OFFSET, header.line_length)];
  const { visits, proven } = header;
  return { moves, principalLine, visits, value: valueOf(header), proven: proven !== 0 };
}

export function unpackLegal(bytes: ArrayBuffer): LegalActions {
  const members = (set: number): number[] => {
    const bits = new Uint8Array(bytes, set * SET_BYTES, SET_BYTES);
    return [...Array(MAX_ACTIONS).keys()].filter((action) => bits[action >> 3] >> action % 8 & 1);
  };
  const repliesTo = (action: number): LegalActions =>
    new Map(members(1 + action).map((reply) => [reply, undefined]));
  return new Map(members(0).map((action) => [action, repliesTo(action)]));
}
