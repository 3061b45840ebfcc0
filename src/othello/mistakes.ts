/** Reads a game's mistakes off the scores of its positions, so that the two cannot disagree. */
import type { Analysis } from "./analysis.ts";
import { forBlack, isStart, type Position, type Side } from "./board.ts";
import { OPENING_MOVES } from "./records/record.ts";

/** A position of a game, with the engine's view of it. */
export interface ReviewedPosition {
  /** The position. */
  readonly position: Position;
  /** What the engine makes of it. */
  readonly analysis: Analysis;
  /** The number of the move that is due, as players count: passes have none of their own. */
  readonly moveNumber: number;
  /** What the game went on with. */
  readonly played?: number;
}

/** A move that is proven to lose discs, or estimated to lose four or more. */
export interface Mistake {
  /** Its number, as players count. */
  readonly moveNumber: number;
  /** Who made it. */
  readonly side: Side;
  /** The move. */
  readonly played: number;
  /** The better one. */
  readonly best: number;
  /** Discs given away. */
  readonly loss: number;
  /** Whether the loss is proven. */
  readonly exact: boolean;
  /** Whether it is the last that gave away a win or a draw for the outcome that the game has. */
  readonly decisive: boolean;
}

/** What went wrong in a game. */
export interface Judgement {
  /** In the order of play. */
  readonly mistakes: readonly Mistake[];
  /** The discs that each side's mistakes gave away. */
  readonly losses: { readonly black: number; readonly white: number };
  /** How many of the first moves were imposed, and so are nobody's mistakes. */
  readonly imposed: number;
  /** Whether `imposed` is a guess: the first moves have mistakes, and yet leave the game level. */
  readonly imposedGuessed: boolean;
}

/** Smaller losses are within the noise of a short search, so they count only when proven. */
const ESTIMATED_MISTAKE_DISCS = 4;
/** XOT's openings are level within two discs, and a short search may be off by as much again. */
const LEVEL_DISCS = 4.5;

function outcomeOf(score: number): number {
  return Math.abs(score) < 1 ? 0 : Math.sign(score);
}

/**
 * Here `decisive` marks any move that turned the game to `outcome`, which is from Black's side.
 * `judge` keeps only the last of them.
 */
function mistakeAt(reviewed: ReviewedPosition, outcome: number): Mistake[] {
  const { position: { side }, analysis, moveNumber, played } = reviewed;
  const { best, score, moves } = analysis;
  const chosen = moves.find(({ move }) => move === played);
  if (!chosen || best === null) return [];
  const [loss, exact] = [score - chosen.score, analysis.exact && chosen.exact];
  if (exact ? loss === 0 : loss < ESTIMATED_MISTAKE_DISCS) return [];
  const [before, after] = [score, chosen.score].map((each) => outcomeOf(forBlack(each, side)));
  const decisive = before !== outcome && after === outcome;
  return [{ moveNumber, side, played: chosen.move, best, loss, exact, decisive }];
}

function looksLikeXot(positions: readonly ReviewedPosition[], [first]: Mistake[]): boolean {
  const after = positions.at(OPENING_MOVES);
  return after !== undefined && isStart(positions[0].position) &&
    first?.moveNumber <= OPENING_MOVES && Math.abs(after.analysis.score) <= LEVEL_DISCS;
}

export function judge(positions: readonly ReviewedPosition[], known?: number): Judgement {
  const last = positions.at(-1);
  const outcome = last ? outcomeOf(forBlack(last.analysis.score, last.position.side)) : 0;
  const all = positions.flatMap((each) => mistakeAt(each, outcome));
  const imposedGuessed = known === undefined && looksLikeXot(positions, all);
  const imposed = known ?? (imposedGuessed ? OPENING_MOVES : 0);
  // A review that was stopped does not know the outcome.
  const turning = last?.played === undefined && all.findLast(({ decisive }) => decisive);
  const mistakes = all.filter(({ moveNumber }) => moveNumber > imposed)
    .map((each) => ({ ...each, decisive: each === turning }));
  const [black, white] = ["X", "O"].map((who) =>
    mistakes.reduce((sum, { side, loss }) => side === who ? sum + loss : sum, 0)
  );
  return { mistakes, losses: { black, white }, imposed, imposedGuessed };
}
