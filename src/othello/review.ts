/** Analyses every position of a game and finds the moves that cost discs. */
import { requireInteger } from "../gpu/errors.ts";
import { between, checkOptions } from "../gpu/options.ts";
import { CALL_RULES } from "../gpu/progress.ts";
import { type MoveAnalysis, ranked } from "./analysis.ts";
import { empties, PASS, play, type Position } from "./board.ts";
import { type Analyser, type Analysis, DEFAULT_MOVE_MS, type OthelloEngine } from "./engine.ts";
import { judge, type Judgement, type ReviewedPosition } from "./mistakes.ts";
import { type GameRecord, positionsOf } from "./records/record.ts";
import { equivalenceIn } from "./symmetry.ts";

export type { Judgement, Mistake, ReviewedPosition } from "./mistakes.ts";

/** The outcome of {@linkcode reviewGame}. */
export interface Review extends Judgement {
  /** The game. */
  readonly game: GameRecord;
  /** All of the game's positions, unless the review was stopped. */
  readonly positions: readonly ReviewedPosition[];
}

/** Options of {@linkcode reviewGame}. */
export interface ReviewOptions {
  /**
   * For each position.
   *
   * @default 200. A lone position gets 1,000, or 10,000 with at most 20 empty squares.
   */
  readonly timeMs?: number;
  /** Ends the review with the positions so far. */
  readonly signal?: AbortSignal;
  /** Called as each search goes on. */
  readonly onProgress?: (current: ReviewedPosition) => void;
}

const GAME_POSITION_MS = 200;
const ENDGAME_MS = 10_000;
const ENDGAME_EMPTIES = 20;
const MAX_REMEMBERED = 100_000;
export const MAX_IMPOSED = 60;

/** A lone endgame is a problem to be solved, and the engine stops as soon as it has done so. */
function defaultTimeMs({ start, moves }: GameRecord): number {
  if (moves.length > 0) return GAME_POSITION_MS;
  return empties(start) <= ENDGAME_EMPTIES ? ENDGAME_MS : DEFAULT_MOVE_MS;
}

/** A move with the score of the position that it leads to, unless its own is proven. */
function scoredBy(move: MoveAnalysis, { score, exact, winRate }: Analysis): MoveAnalysis {
  return move.exact ? move : { ...move, score: 0 - score, exact, winRate: 1 - winRate };
}

/**
 * A search gives a poor move few visits. So the move played and the best one are judged alike, by a
 * search of the position after each, and the better of the two is the best.
 */
async function withEqualSearches(
  current: ReviewedPosition,
  afterPlayed: Analysis,
  search: (position: Position) => Promise<Analysis | undefined>,
): Promise<ReviewedPosition> {
  const { position, analysis } = current;
  const [played, best, equivalent] = [current.played!, analysis.best!, equivalenceIn(position)];
  if (equivalent(played, best)) return current;
  const afterBest = analysis.exact ? undefined : await search(play(position, best));
  if (!afterBest && !analysis.exact) return current;
  const moves = analysis.moves.map((each) =>
    equivalent(each.move, played)
      ? scoredBy(each, afterPlayed)
      : afterBest && equivalent(each.move, best)
      ? scoredBy(each, afterBest)
      : each
  );
  if (!afterBest) return { ...current, analysis: ranked(analysis, moves, best) };
  const [better, reply] = afterPlayed.score < afterBest.score
    ? [played, afterPlayed]
    : [best, afterBest];
  const principalLine = [better, ...reply.principalLine];
  return { ...current, analysis: { ...ranked(analysis, moves, better), principalLine } };
}

/** The games of a database share their openings, so each position is searched only once. */
export function remembering(engine: Analyser): Analyser {
  const known = new Map<string, Analysis>();
  return {
    async analyze(position, options): Promise<Analysis> {
      const key = `${position.own} ${position.foe} ${options.timeMs}`;
      const analysis = known.get(key) ?? await engine.analyze(position, options);
      if (known.size < MAX_REMEMBERED && !options.signal?.aborted) known.set(key, analysis);
      return analysis;
    },
  };
}

/**
 * Analyses every position of a game in turn, and lists its mistakes. Where the move played is not
 * the engine's choice, the position after that choice is searched too.
 *
 * @param engine Nothing else may use it until the review ends.
 * @param game A game or a lone position, as from {@linkcode readRecords}.
 * @param options The time for each position, and how to watch or stop the review.
 * @throws {InputError} when a move is illegal, an option is misspelt or out of range, or `imposed`
 *   is not 0 to 60.
 * @throws {UsageError} when the engine is busy with another call.
 */
export async function reviewGame(
  engine: Pick<OthelloEngine, "analyze">,
  game: GameRecord,
  options: ReviewOptions = {},
): Promise<Review> {
  const { timeMs = defaultTimeMs(game), signal, onProgress } = checkOptions(options, {
    timeMs: between(0, Infinity),
    ...CALL_RULES,
  });
  if (game.imposed !== undefined) requireInteger("imposed", game.imposed, [0, MAX_IMPOSED]);
  const limits = { timeMs, signal, allMoves: true };
  // A search that was cut short is no match for a whole one.
  const searchWhole = async (position: Position): Promise<Analysis | undefined> => {
    const analysis = signal?.aborted ? undefined : await engine.analyze(position, limits);
    return signal?.aborted ? undefined : analysis;
  };
  const positions: ReviewedPosition[] = [];
  let moveNumber = 1;
  for (const [index, position] of positionsOf(game).entries()) {
    if (signal?.aborted) break;
    const place = { position, moveNumber, played: game.moves.at(index) };
    const analysis = await engine.analyze(position, {
      ...limits,
      onProgress: onProgress && ((analysis): void => onProgress({ ...place, analysis })),
    });
    const before = positions.pop();
    if (before) positions.push(await withEqualSearches(before, analysis, searchWhole));
    positions.push({ ...place, analysis });
    if (place.played !== PASS) moveNumber++;
  }
  return { game, positions, ...judge(positions, game.imposed) };
}
