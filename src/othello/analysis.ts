/** What the engine reports, and how a search's statistics become that. */
import type { SearchProgress } from "../search/single/run.ts";
import { finalScore, type Position } from "./board.ts";
import type { Equivalence } from "./symmetry.ts";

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
  /** The simulations that this call completed. Each node of a selective search counts as one. */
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

export function valueOf(score: number, { discs }: ValueScale): number {
  return 1 / (1 + Math.exp(-score / discs));
}

export function certainWinRate(score: number): number {
  return (1 + Math.sign(score)) / 2;
}

/**
 * Puts `best` first and the other moves in the order of their scores. An estimate above the best
 * move's comes from less search than that one had, and is cut down to it.
 */
export function ranked(analysis: Analysis, moves: readonly MoveAnalysis[], best: number): Analysis {
  const first = moves.find(({ move }) => move === best)!;
  const { score, winRate } = first;
  const others = moves.filter((move) => move !== first).sort((a, b) => b.score - a.score).map((
    move,
  ) =>
    move.exact || move.score <= score
      ? move
      : { ...move, score, winRate: Math.min(move.winRate, winRate) }
  );
  return { ...analysis, best, score, winRate, moves: [first, ...others] };
}

/** What is known of a position's moves without a search. */
export interface Hints {
  /** Scores for the moves that the search never tried. */
  readonly glances: ReadonlyMap<number, number>;
  readonly equivalent: Equivalence;
}

export function searchedAnalysis(
  progress: SearchProgress,
  scale: ValueScale,
  { glances, equivalent }: Hints,
): Analysis {
  const { principalLine, simulations, seconds } = progress;
  const moves = progress.moves.map(
    ({ action: move, visits }) => {
      // Of moves that are one and the same, the search put first the one that it knows best.
      const known = progress.moves.find(({ action }) => equivalent(action, move))!;
      const { value, bounds: [least, most], proven } = known;
      const glance = known.visits === 0 && !proven ? glances.get(move) : undefined;
      const mean = glance === undefined ? value : valueOf(glance, scale);
      const winRate = proven || least > 0.5 || most < 0.5 ? certainWinRate(value - 0.5) : mean;
      return { move, visits, winRate, score: scoreOf(mean, scale), exact: false };
    },
  );
  const { move: best, score, exact, winRate } = moves[0];
  const totals = { principalLine, simulations, seconds, early: false };
  return ranked({ best, score, exact, winRate, moves, ...totals }, moves, best);
}

/** The moves by their evaluations alone. */
export function glancedAnalysis(glances: Hints["glances"], scale: ValueScale): Analysis {
  const moves = [...glances].sort(([, a], [, b]) => b - a).map(([move, score]) => (
    { move, visits: 0, winRate: valueOf(score, scale), score, exact: false }
  ));
  const { move: best, score, exact, winRate } = moves[0];
  const totals = { principalLine: [best], simulations: 0, seconds: 0, early: false };
  return { best, score, exact, winRate, moves, ...totals };
}

export function finishedAnalysis(position: Position): Analysis {
  const score = finalScore(position);
  const nothing = { moves: [], principalLine: [], simulations: 0, seconds: 0, early: false };
  return { best: null, score, exact: true, winRate: certainWinRate(score), ...nothing };
}
