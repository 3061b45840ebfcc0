import { exclusive, InputError } from "../gpu/errors.ts";
import type { Gpu } from "../gpu/gpu.ts";
import { among, CHECKED_IN_USE, checkOptions, FLAG, rule } from "../gpu/options.ts";
import { CALL_RULES } from "../gpu/progress.ts";
import type { SearchOptions } from "../search/single/options.ts";
import { checkLimits } from "../search/policy/limits.ts";
import type { SearchLimits } from "../search/single/run.ts";
import { Search } from "../search/single/search.ts";
import {
  type Analysis,
  finishedAnalysis,
  glancedAnalysis,
  searchedAnalysis,
  type ValueScale,
} from "./analysis.ts";
import { empties, isOver, legalMoves, packPosition, play, type Position, START } from "./board.ts";
import { type AlphaBeta, type Budget, shareBudget } from "./solver/budget.ts";
import { solveBeside, type TreeSearch } from "./solver/turns.ts";
import { Solver } from "./solver/solver.ts";
import { Evaluator, loadWeights } from "./patterns/evaluator.ts";
import { PATTERN_SCALE, patternGame } from "./patterns/game.ts";
import { OTHELLO } from "./rules.ts";
import { equivalenceIn } from "./symmetry.ts";

export type { Analysis, MoveAnalysis } from "./analysis.ts";

export const EVALUATORS = ["patterns", "rollout"] as const;

/** Options of {@linkcode OthelloEngine.create}. */
export interface EngineOptions extends Omit<SearchOptions, "evaluator"> {
  /**
   * What scores the leaves: learned patterns or random playouts.
   *
   * @default "patterns"
   */
  readonly evaluator?: "patterns" | "rollout";
  /**
   * The text of a file that the `train` workload wrote.
   *
   * @default Kiln's own weights.
   */
  readonly weights?: string;
  /**
   * Whether to solve endgames exactly.
   *
   * @default On with patterns, and off with playouts.
   */
  readonly solver?: boolean;
  /**
   * Whether the solver's selective search chooses the move when no proof is in reach and there is no
   * limit in simulations. It needs patterns and the solver.
   *
   * @default It does so near the endgame, and earlier too if the profile has `solver.middleGame`.
   */
  readonly alphaBeta?: boolean;
}

/** Options of {@linkcode OthelloEngine.analyze}. */
export interface AnalyzeOptions extends Omit<SearchLimits, "onProgress"> {
  /** Called with the analysis so far, every few tens of milliseconds. */
  readonly onProgress?: (analysis: Analysis) => void;
  /**
   * Spend part of the time on the scores of the other moves, and in an endgame solve them too.
   *
   * @default false
   */
  readonly allMoves?: boolean;
}

interface Parts {
  readonly search: Search;
  readonly scale: ValueScale;
  readonly patterns?: Evaluator;
  readonly solver?: Solver;
  readonly alphaBeta: AlphaBeta;
  readonly owned: Disposable;
}

/** Playouts count only wins, so their disc difference is a rough reading of the win rate. */
const ROLLOUT_SCALE: ValueScale = { discs: 8, limit: 32 };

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

/**
 * An Othello player on the device. It keeps its tree from one position of a game to the next.
 *
 * @example
 * ```ts
 * import { Gpu, moveName, OthelloEngine, START } from "../../mod.ts";
 *
 * using gpu = await Gpu.open();
 * using engine = await OthelloEngine.create(gpu);
 * const { best, score } = await engine.analyze(START, { timeMs: 100 });
 * console.log(moveName(best!), score.toFixed(1));
 * ```
 */
export class OthelloEngine implements Disposable {
  /** The search behind it, for its statistics and its log. */
  readonly search: Pick<Search, "statistics" | "listen" | "byteLength">;
  readonly #parts: Parts;
  #root: Position = START;
  readonly #exclusively = exclusive("the engine");

  private constructor(parts: Parts) {
    this.search = parts.search;
    this.#parts = parts;
  }

  /**
   * Loads the weights, compiles the kernels and allocates the pool.
   *
   * @param gpu The device to search on.
   * @param options The evaluator, the solver and the search's settings.
   * @throws {InputError} when an option is misspelt or out of range, or `weights` is malformed or
   *   would not be used.
   * @throws {OutOfMemoryError} when the device cannot hold the pool.
   * @throws {SelfTestError} when the kernels give a wrong answer on this adapter.
   */
  static async create(gpu: Gpu, options: EngineOptions = {}): Promise<OthelloEngine> {
    const own = checkOptions<Pick<EngineOptions, "evaluator" | "weights" | "solver" | "alphaBeta">>(
      options,
      {
        evaluator: among(...EVALUATORS),
        weights: rule("the text of a weights file", (value) => typeof value === "string"),
        solver: FLAG,
        alphaBeta: FLAG,
      },
    );
    const { evaluator: _e, weights: _w, solver: _s, alphaBeta: _a, ...forSearch } = options ?? {};
    const { evaluator = "patterns", solver: solves = evaluator === "patterns", weights } = own;
    const weighted = evaluator === "patterns" || solves;
    if (weights !== undefined && !weighted) {
      throw new InputError("weights are for the patterns evaluator; rollout has no use for them");
    }
    const selective = evaluator === "patterns" && solves;
    if (own.alphaBeta && !selective) {
      throw new InputError("alpha-beta needs the patterns evaluator and the solver");
    }
    using owned = new DisposableStack();
    const tables = weighted
      ? owned.use(await Evaluator.create(gpu, await loadWeights(weights)))
      : undefined;
    const patterns = evaluator === "patterns" ? tables : undefined;
    const game = patterns ? patternGame(gpu, patterns.weights) : OTHELLO;
    const state = packPosition(START);
    const search = owned.use(await Search.create(gpu, game, { ...forSearch, state }));
    const solver = tables && solves
      ? owned.use(await Solver.create(gpu, tables.weights))
      : undefined;
    const scale = patterns ? PATTERN_SCALE : ROLLOUT_SCALE;
    const always = own.alphaBeta ?? gpu.profile.solver.middleGame;
    const alphaBeta = !selective || own.alphaBeta === false ? "never" : always ? "always" : "late";
    return new OthelloEngine({ search, scale, patterns, solver, alphaBeta, owned: owned.move() });
  }

  /**
   * Moves the root to `position`, keeping the part of the tree that lies below it.
   *
   * @param position The tree is kept only if this is at most three plies past the current root.
   * @throws {UsageError} when another call is under way.
   * @throws {AuditError} when `audit` is on and finds the tree damaged.
   */
  follow(position: Position): Promise<void> {
    return this.#exclusively(() => this.#follow(position));
  }

  /**
   * Searches a position until a limit is met, or until its score is proven.
   *
   * @param position The tree search takes it as its root, as with `follow`. A finished game gives
   *   its final score.
   * @param options At least one of `simulations`, `timeMs` and `signal`. An abort is not an error.
   * @throws {InputError} when there is no limit, or an option is misspelt or out of range.
   * @throws {UsageError} when another call is under way.
   * @throws {AuditError} when `audit` is on and finds the tree damaged.
   */
  analyze(position: Position, options: AnalyzeOptions): Promise<Analysis> {
    return this.#exclusively(async () => {
      const { onProgress: report, allMoves, ...limits } = checkOptions(options, {
        simulations: CHECKED_IN_USE,
        timeMs: CHECKED_IN_USE,
        ...CALL_RULES,
        allMoves: FLAG,
      });
      checkLimits(limits);
      const startedAt = performance.now();
      const timed = (analysis: Analysis): Analysis => (
        { ...analysis, seconds: (performance.now() - startedAt) / 1000 }
      );
      if (isOver(position)) {
        await this.#follow(position);
        return finishedAnalysis(position);
      }
      const { signal, simulations, timeMs = Infinity } = limits;
      const onProgress = report && ((now: Analysis) => report(timed(now)));
      const whole = { deadline: startedAt + timeMs, simulations };
      const { solver, alphaBeta, scale } = this.#parts;
      const shares = solver && shareBudget(empties(position), whole, { alphaBeta, allMoves });
      const search: TreeSearch = (budget, onProgress) =>
        this.#search(position, budget, { signal, onProgress });
      if (!shares) return timed(await search(whole, onProgress));
      const glance = async (): Promise<Analysis> =>
        glancedAnalysis(await this.#glances(position), scale);
      const job = { position, shares, signal, allMoves, onProgress };
      return timed(await solveBeside({ solver, search, glance, scale }, job));
    });
  }

  /** Releases the device memory. */
  [Symbol.dispose](): void {
    this.#parts.owned[Symbol.dispose]();
  }

  async #follow(position: Position): Promise<void> {
    const { search } = this.#parts;
    const moves = movesBetween(this.#root, position, REUSE_PLIES);
    if (!moves) await search.reset(packPosition(position));
    for (const move of moves ?? []) await search.advance(move);
    this.#root = position;
  }

  /** The evaluator's score for each move. Playouts have none. */
  async #glances(position: Position): Promise<Map<number, number>> {
    const moves = legalMoves(position);
    const scores = await this.#parts.patterns?.score(moves.map((move) => play(position, move)));
    return new Map(scores?.map((score, index) => [moves[index], 0 - score]));
  }

  async #search(
    position: Position,
    { deadline, simulations }: Budget,
    { signal, onProgress }: AnalyzeOptions,
  ): Promise<Analysis> {
    const { search, scale } = this.#parts;
    await this.#follow(position);
    const hints = { glances: new Map<number, number>(), equivalent: equivalenceIn(position) };
    const [, result] = await Promise.all([
      this.#glances(position).then((glances) => hints.glances = glances),
      search.run({
        timeMs: deadline === Infinity ? undefined : Math.max(0, deadline - performance.now()),
        simulations,
        signal,
        onProgress: onProgress && ((now) => onProgress(searchedAnalysis(now, scale, hints))),
      }),
    ]);
    return { ...searchedAnalysis(result, scale, hints), early: result.reason === "early" };
  }
}

/** All that the protocols and the review of games need of an engine. */
export type Analyser = Pick<OthelloEngine, "analyze">;

export const DEFAULT_MOVE_MS = 1000;
export const MAX_MOVE_MS = 86_400_000;
