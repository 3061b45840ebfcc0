/**
 * Othello: the rules, the engine and game records.
 *
 * See {@linkcode KilnError} for the errors that any call may throw.
 *
 * @module
 */
export * from "../gpu/mod.ts";
export { balancedOpening, type BalancedOpeningOptions } from "./balanced_opening.ts";
export {
  discs,
  finalScore,
  forBlack,
  legalMoves,
  moveName,
  packPosition,
  PASS,
  play,
  type Position,
  type Side,
  sideName,
  START,
} from "./board.ts";
export {
  type Analysis,
  type AnalyzeOptions,
  type EngineOptions,
  type MoveAnalysis,
  OthelloEngine,
} from "./engine.ts";
export { boardString, parseBoard, parseMove, scoreText, transcript } from "./notation.ts";
export { readRecords } from "./records/read.ts";
export { type GameRecord, positionsOf, type Records } from "./records/record.ts";
export { writeRecord } from "./records/write.ts";
export {
  type Judgement,
  type Mistake,
  type Review,
  type ReviewedPosition,
  reviewGame,
  type ReviewOptions,
} from "./review.ts";
export { OTHELLO } from "./rules.ts";
