import type { Gpu } from "../gpu/gpu.ts";
import type { SearchOptions } from "../mcts/options.ts";
import type { SearchLimits, SearchProgress } from "../mcts/run.ts";
import { Search } from "../mcts/search.ts";
import { finalScore, isOver, legalMoves, play, type Position, START } from "./board.ts";
import { ROLLOUT } from "./rollout.ts";
import { packPosition } from "./rules.ts";

/** Options of {@linkcode OthelloEngine.create}. */
export interface EngineOptions extends SearchOptions {
  /** What scores the leaves. */
  readonly evaluator?: "rollout" | "patterns";
}

/** A legal move and what the engine makes of it, for the side to move. */
export interface MoveAnalysis {
  /** A square from 0 (a1) to 63 (h8), or 64 for a pass. */
  readonly move: number;
  /** The simulations that went through it. */
  readonly visits: number;
  /** Their mean result, 0 to 1. */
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
  /** The mean result of the best move, 0 to 1. */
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

/** Options of {@linkcode OthelloEngine.analyze}. */
export interface AnalyzeOptions extends Omit<SearchLimits, "onProgress"> {
  /** Called with the analysis so far, every few tens of milliseconds. */
  readonly onProgress?: (analysis: Analysis) => void;
  /** In an endgame, solve every move rather than only the best. */
  readonly allMoves?: boolean;
}

/** The tree is kept when a position is at most this many plies past the last one. */
const REUSE_PLIES = 3;

function movesBetween(from: Position, to: Position, plies: number): number[] | undefined {
  if (from.own === to.own && from.foe === to.foe) return [];
  if (plies === 0 || (from.own | from.foe) & ~(to.own | to.foe)) return undefined;
  for (const move of legalMoves(from)) {
    const rest = movesBetween(play(from, move), to, plies - 1);
    if (rest) return [move, ...rest];
  }
}

/** Playouts count only wins, so their disc difference is a rough reading of the win rate. */
function estimatedScore(winRate: number): number {
  const clamped = Math.min(Math.max(winRate, 0.02), 0.98);
  return 8 * Math.log(clamped / (1 - clamped));
}

function analysisOf(progress: SearchProgress, early: boolean): Analysis {
  const { principalLine, simulations, seconds } = progress;
  const moves = progress.moves.map(({ action, visits, value }) => (
    { move: action, visits, winRate: value, score: estimatedScore(value), exact: false }
  ));
  const { move: best, score, exact, winRate } = moves[0];
  return { best, score, exact, winRate, moves, principalLine, simulations, seconds, early };
}

function finished(position: Position): Analysis {
  const score = finalScore(position);
  const winRate = (1 + Math.sign(score)) / 2;
  const nothing = { moves: [], principalLine: [], simulations: 0, seconds: 0, early: false };
  return { best: null, score, exact: true, winRate, ...nothing };
}

/** An Othello player on the device. It keeps its tree from one position of a game to the next. */
export class OthelloEngine implements Disposable {
  /** The search behind it, for its statistics and its log. */
  readonly search: Pick<Search, "statistics" | "listen" | "byteLength">;
  readonly #search: Search;
  #root: Position = START;

  private constructor(search: Search) {
    this.search = this.#search = search;
  }

  /** Compiles the kernels and allocates the pool. */
  static async create(gpu: Gpu, options: EngineOptions = {}): Promise<OthelloEngine> {
    const state = packPosition(START);
    return new OthelloEngine(await Search.create(gpu, ROLLOUT, { ...options, state }));
  }

  /** Moves the root to `position`, keeping the part of the tree that lies below it. */
  async follow(position: Position): Promise<void> {
    const moves = movesBetween(this.#root, position, REUSE_PLIES);
    if (!moves) await this.#search.reset(packPosition(position));
    for (const move of moves ?? []) await this.#search.advance(move);
    this.#root = position;
  }

  /** Searches a position until a limit is met. Calls must not overlap. */
  async analyze(position: Position, options: AnalyzeOptions): Promise<Analysis> {
    const startedAt = performance.now();
    await this.follow(position);
    if (isOver(position)) return finished(position);
    const { timeMs, simulations, signal, onProgress } = options;
    const result = await this.#search.run({
      timeMs: timeMs && Math.max(0, timeMs - (performance.now() - startedAt)),
      simulations,
      signal,
      onProgress: onProgress && ((progress) => onProgress(analysisOf(progress, false))),
    });
    const seconds = (performance.now() - startedAt) / 1000;
    return analysisOf({ ...result, seconds }, result.reason === "early");
  }

  /** Releases the device memory. */
  [Symbol.dispose](): void {
    this.#search[Symbol.dispose]();
  }
}
