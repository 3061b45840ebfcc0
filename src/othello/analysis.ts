/** What the engine reports, and how a search's statistics become that. */
import type { SearchProgress } from "../mcts/run.ts";
import { finalScore, type Position } from "./board.ts";

/** A legal move and what the engine makes of it, for the side to move. */
export interface MoveAnalysis {
  /** A square from 0 (a1) to 63 (h8), or 64 for a pass. */
  readonly move: number;
  /** The simulations that went through it. */
  readonly visits: number;
  /** How likely it is to win, 0 to 1: their mean result, unless the winner is proven. */
  readonly winRate: number;
  /** The final disc difference that it leads to. */
  readonly score: number;
  /** Whether that score is proven. */
  readonly exact: boolean;
}

/** What the engine makes of a position, for the side to move. */
export interface Analysis {
  /** The move to play, or `null` when the game is over. */
  readonly best: number | null;
  /** The final disc difference, empty squares going to the winner. */
  readonly score: number;
  /** Whether that score is proven. */
  readonly exact: boolean;
  /** The win rate of the best move. */
  readonly winRate: number;
  /** Every legal move, best first. */
  readonly moves: readonly MoveAnalysis[];
  /** The best line, passes included. */
  readonly principalLine: readonly number[];
  /** The simulations that this call completed. */
  readonly simulations: number;
  /** Its wall time. */
  readonly seconds: number;
  /** Whether a full pool ended the search before its limits did. */
  readonly early: boolean;
}

/** How an evaluator's values, from 0 to 1, stand for disc differences. */
export interface ValueScale {
  /** A lead of d discs is worth 1 / (1 + exp(-d / discs)). */
  readonly discs: number;
  /** The largest lead that a value can be trusted to show. */
  readonly limit: number;
}

function scoreOf(value: number, { discs, limit }: ValueScale): number {
  return Math.min(Math.max(discs * Math.log(value / (1 - value)), -limit), limit);
}

export function certainWinRate(score: number): number {
  return (1 + Math.sign(score)) / 2;
}

/** `glances` has scores for the moves that the search never tried. */
export function searchedAnalysis(
  progress: SearchProgress,
  scale: ValueScale,
  glances: ReadonlyMap<number, number>,
): Analysis {
  const { principalLine, simulations, seconds } = progress;
  const moves = progress.moves.map(
    ({ action: move, visits, value, bounds: [least, most], proven }) => {
      const glance = visits === 0 && !proven ? glances.get(move) : undefined;
      const mean = glance === undefined ? value : 1 / (1 + Math.exp(-glance / scale.discs));
      const winRate = proven || least > 0.5 || most < 0.5 ? certainWinRate(value - 0.5) : mean;
      return { move, visits, winRate, score: scoreOf(mean, scale), exact: false };
    },
  );
  const { move: best, score, exact, winRate } = moves[0];
  return { best, score, exact, winRate, moves, principalLine, simulations, seconds, early: false };
}

export function finishedAnalysis(position: Position): Analysis {
  const score = finalScore(position);
  const nothing = { moves: [], principalLine: [], simulations: 0, seconds: 0, early: false };
  return { best: null, score, exact: true, winRate: certainWinRate(score), ...nothing };
}
