/** The solver's questions and answers, and the buffer that carries them to the device and back. */
import { defineStruct } from "../../gpu/struct.ts";
import { empties, legalMoves, packPosition, type Position } from "../board.ts";

export const QUERIES = 32;
/** Depths are whole numbers of this fraction of a ply. */
export const PLY = 4;
/** The depth at which nothing is pruned, so that every answer is a proof. */
export const EXACT = 511;
/** Sixty moves, with a pass before each. */
const MAX_LINE = 120;

/** Its size is a multiple of the alignment of the queries that follow. */
const CONTROL = defineStruct("Control", {
  queries: "u32",
  /** The number of the next dispatch. They go on from one set of questions to the next. */
  first_epoch: "u32",
  busy_teams: "atomic<u32>",
  /** The latest dispatch that a team has told all teams to leave. */
  ended: "atomic<u32>",
  expansions: "atomic<u32>",
  loans: "atomic<u32>",
});

const STAGES = ["DONE", "NEW", "DEEPENING", "SCORING", "TRACING"] as const;

/** The fields of `Query` that follow its position. */
const QUERY_FIELDS = {
  stage: "u32",
  /** The depth of the search under way, of the last that ended, and the most before the proof. */
  depth: "u32",
  depth_done: "u32",
  last_depth: "u32",
  /**
   * The current depth's bounds on the score, and the threshold of the null-window search under way.
   */
  lower: "i32",
  upper: "i32",
  threshold: "i32",
  /** The threshold that is thought nearest to the score, and how often that has been tried. */
  aim: "i32",
  misses: "i32",
  /** The root move that last failed high. */
  witness: "u32",
  likely_score: "i32",
  likely_move: "u32",
  /**
   * `lines` holds a selective search's principal variation, of this length, until the proof has
   * found a move.
   */
  likely_length: "u32",
  line_length: "u32",
  line_wanted: "u32",
  padding: "u32",
} as const;
const QUERY = defineStruct("Query", QUERY_FIELDS);
const STATE_BYTES = 16;
const QUERY_BYTES = STATE_BYTES + QUERY.byteLength;
const LINES_AT = CONTROL.byteLength + QUERIES * QUERY_BYTES;
export const STATUS_BYTES = LINES_AT + 4 * MAX_LINE * QUERIES;

export const STATUS_SHADER: string = [
  ...STAGES.map((name, index) => `const ${name} = ${index}u;`),
  CONTROL.shader.code,
  QUERY.shader.code.replace("{", "{\n  state: State,"),
  `struct Status {
    control: Control,
    queries: array<Query, QUERIES>,
    lines: array<array<u32, ${MAX_LINE}>, QUERIES>,
  }`,
].join("\n");

/** A position to solve. The game must not be over. */
export interface Question {
  readonly position: Position;
  /** The expected score and best move. Good ones save time; no proof depends on them. */
  readonly guess?: number;
  readonly likelyMove?: number;
  /** Whether to find the whole best line and not only its first move. */
  readonly wholeLine?: boolean;
  /** How deep the selective searches go before the proof, in plies. By default, as far as pays. */
  readonly lastDepth?: number;
}

/** What the selective searches make of a position. None of it is proven. */
export interface Opinion {
  /** The depth of the last that ended, in plies. A deeper one may have changed the rest since. */
  readonly depth: number;
  readonly score: number;
  readonly line: readonly number[];
}

/** What has been proven so far, for the side to move. The score is exact when the bounds meet. */
export interface Answer {
  readonly lower: number;
  readonly upper: number;
  /** A move that scores at least `lower`, once there is one, and then perfect play from there. */
  readonly line: readonly number[];
  readonly finished: boolean;
  /** Present once a selective search has ended. */
  readonly opinion?: Opinion;
}

/**
 * The depth at which iterative deepening stops. Up to here a selective search saves the proof at
 * least its own cost, through move ordering, and its score is then seldom wrong.
 */
function usefulDepth(position: Position): number {
  return 3 * (empties(position) - 7);
}

export function packStatus(questions: readonly Question[], firstEpoch: number): Uint8Array {
  const status = new Uint8Array(LINES_AT);
  status.set(CONTROL.pack({ queries: questions.length, first_epoch: firstEpoch }));
  questions.forEach(({ position, guess = 0, likelyMove = -1, wholeLine, lastDepth }, index) => {
    const at = CONTROL.byteLength + index * QUERY_BYTES;
    const moves = legalMoves(position);
    const fields = QUERY.pack({
      stage: STAGES.indexOf("NEW"),
      last_depth: Math.min(Math.max(PLY * (lastDepth ?? usefulDepth(position)), 0), EXACT - 1),
      likely_score: Math.min(Math.max(Math.round(guess), -64), 64),
      likely_move: moves.includes(likelyMove) ? likelyMove : moves[0],
      line_wanted: wholeLine ? MAX_LINE : 1,
    });
    new Uint32Array(status.buffer, at).set(packPosition(position));
    status.set(fields, at + STATE_BYTES);
  });
  return status;
}

export const NO_ANSWER: Answer = { lower: -64, upper: 64, line: [], finished: false };

export function unpackAnswer(status: ArrayBuffer, index: number): Answer {
  const query = QUERY.unpack(status, CONTROL.byteLength + index * QUERY_BYTES + STATE_BYTES);
  const stage = STAGES[query.stage];
  const moves = new Uint32Array(status, LINES_AT + 4 * MAX_LINE * index, MAX_LINE);
  const likely = query.line_length === 0 && moves[0] === query.likely_move;
  const opinion = query.depth_done > 0 && {
    opinion: {
      depth: query.depth_done / PLY,
      score: query.likely_score,
      line: [query.likely_move, ...moves.subarray(1, likely ? query.likely_length : 0)],
    },
  };
  if (stage === "NEW" || stage === "DEEPENING") return { ...NO_ANSWER, ...opinion };
  const line = [...moves.subarray(0, query.line_length)];
  const { lower, upper } = query;
  return { lower: Math.max(lower, -64), upper, line, finished: stage === "DONE", ...opinion };
}

/** The tasks that have been turned into nodes since the questions were posed, modulo 2^32. */
export function expansionsIn(status: ArrayBuffer): number {
  return CONTROL.unpack(status).expansions;
}

/** The tasks that one team has taken from another since the questions were posed, modulo 2^32. */
export function loansIn(status: ArrayBuffer): number {
  return CONTROL.unpack(status).loans;
}
