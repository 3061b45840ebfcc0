/** Analyses every position of a game and finds the moves that cost discs. */
import { empties, PASS, type Position, type Side } from "./board.ts";
import { type Analyser, type Analysis, DEFAULT_MOVE_MS, type OthelloEngine } from "./engine.ts";
import { type GameRecord, positionsOf } from "./records/record.ts";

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
}

/** The outcome of {@linkcode reviewGame}. */
export interface Review {
  /** The game. */
  readonly game: GameRecord;
  /** All of the game's positions, unless the review was stopped. */
  readonly positions: readonly ReviewedPosition[];
  /** In the order of play. */
  readonly mistakes: readonly Mistake[];
}

/** Options of {@linkcode reviewGame}. */
export interface ReviewOptions {
  /** For each position. */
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
/** Smaller losses are within the noise of a short search, so they count only when proven. */
const ESTIMATED_MISTAKE_DISCS = 4;

/** A lone endgame is a problem to be solved, and the engine stops as soon as it has done so. */
function defaultTimeMs({ start, moves }: GameRecord): number {
  if (moves.length > 0) return GAME_POSITION_MS;
  return empties(start) <= ENDGAME_EMPTIES ? ENDGAME_MS : DEFAULT_MOVE_MS;
}

/** A poor move gets few visits, so if it was played, the search that followed it knows better. */
function withHindsight(current: ReviewedPosition, next?: ReviewedPosition): ReviewedPosition {
  const { analysis, played } = current;
  if (!next || played === analysis.best) return current;
  const { score, exact, winRate } = next.analysis;
  const moves = analysis.moves.map((each) =>
    each.move === played && !each.exact
      ? { ...each, score: 0 - score, exact, winRate: 1 - winRate }
      : each
  );
  return { ...current, analysis: { ...analysis, moves } };
}

function mistakeAt(
  { position: { side }, analysis, moveNumber, played }: ReviewedPosition,
): Mistake[] {
  const { best, score, moves } = analysis;
  const chosen = moves.find(({ move }) => move === played);
  if (!chosen || best === null || played === best) return [];
  const [loss, exact] = [score - chosen.score, analysis.exact && chosen.exact];
  const counts = exact ? loss > 0 : loss >= ESTIMATED_MISTAKE_DISCS;
  return counts ? [{ moveNumber, side, played: chosen.move, best, loss, exact }] : [];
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
 * Analyses every position of a game in turn, and lists its mistakes.
 *
 * @param engine Nothing else may use it until the review ends.
 * @param game A game or a lone position, as from {@linkcode readRecords}.
 * @param options `timeMs` is by default 200. A lone position gets 1 s, or 10 s with at most 20
 *   empty squares.
 * @throws {InputError} when a move is illegal, or `timeMs` is negative.
 * @throws {UsageError} when the engine is busy with another call.
 */
export async function reviewGame(
  engine: Pick<OthelloEngine, "analyze">,
  game: GameRecord,
  { timeMs = defaultTimeMs(game), signal, onProgress }: ReviewOptions = {},
): Promise<Review> {
  const positions: ReviewedPosition[] = [];
  let moveNumber = 1;
  for (const [index, position] of positionsOf(game).entries()) {
    if (signal?.aborted) break;
    const place = { position, moveNumber, played: game.moves.at(index) };
    const analysis = await engine.analyze(position, {
      timeMs,
      signal,
      allMoves: true,
      onProgress: onProgress && ((analysis): void => onProgress({ ...place, analysis })),
    });
    positions.push({ ...place, analysis });
    if (place.played !== PASS) moveNumber++;
  }
  const revised = positions.map((current, index) => withHindsight(current, positions[index + 1]));
  return { game, positions: revised, mistakes: revised.flatMap(mistakeAt) };
}
