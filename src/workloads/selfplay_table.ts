import {
  discs,
  isOver,
  legalMoves,
  play,
  type Position,
  type Side,
  START,
} from "../othello/board.ts";
import type { Analysis, OthelloEngine } from "../othello/engine.ts";
import { drawBoard, moveName, transcript } from "../othello/notation.ts";
import { seededRandom } from "../runtime/random.ts";
import type { SelfplayConfig } from "./selfplay_schema.ts";
import type { WorkloadContext } from "./workload.ts";

const DEFAULT_SIMULATIONS = 20_000;

/** The log stops growing here, so that a run of any length has flat memory. */
const MAX_LOGGED_TURNS = 1000;

export interface SelfplayGame {
  /** With no passes written. */
  readonly moves: string;
  readonly black: number;
  readonly white: number;
  /** False for the game that Ctrl-C cut short. */
  readonly finished: boolean;
}

/** A searched move, with the pool as it was before the move was played. */
export interface Turn {
  readonly game: number;
  readonly side: Side;
  readonly move: string;
  readonly winRate: number;
  readonly simulations: number;
  readonly early: boolean;
  readonly live: number;
  readonly freeLists: { readonly least: number; readonly mean: number; readonly most: number };
}

function describe({ winRate, simulations, principalLine }: Analysis): string {
  const line = principalLine.slice(0, 10).map(moveName).join(" ");
  return `${(100 * winRate).toFixed(0)}% after ${simulations} simulations: ${line}`;
}

/** Plays games on one engine and keeps the totals. */
export class Table {
  readonly games: SelfplayGame[] = [];
  readonly turns: Turn[] = [];
  simulations = 0;
  searchSeconds = 0;
  earlyMoves = 0;
  readonly #random: () => number;

  constructor(
    readonly engine: OthelloEngine,
    readonly config: SelfplayConfig,
    readonly context: WorkloadContext,
  ) {
    this.#random = seededRandom(config.seed);
  }

  async playGame(): Promise<void> {
    const moves: number[] = [];
    let position = START;
    while (!isOver(position) && !this.context.signal.aborted) {
      const legal = legalMoves(position);
      const move = moves.length < this.config.random_moves
        ? legal[this.#random() % legal.length]
        : await this.#think(position, moves);
      moves.push(move);
      position = play(position, move);
    }
    await this.#follow(position);
    this.games.push({ moves: transcript(moves), ...discs(position), finished: isOver(position) });
  }

  async #follow(position: Position): Promise<void> {
    const startedAt = performance.now();
    await this.engine.follow(position);
    this.searchSeconds += (performance.now() - startedAt) / 1000;
  }

  async #think(position: Position, moves: readonly number[]): Promise<number> {
    const { signal, progress, trace } = this.context;
    const { time_ms: timeMs, simulations } = this.config.search;
    const game = this.games.length + 1;
    const place = `game ${game}, move ${moves.length + 1}`;
    const picture = drawBoard(position, moves.at(-1));
    const show = (analysis: Analysis): void =>
      progress.status(`${place}: ${describe(analysis)}`, picture);
    await this.#follow(position);
    const start = performance.now();
    const analysis = await this.engine.analyze(position, {
      simulations: simulations ?? (timeMs === undefined ? DEFAULT_SIMULATIONS : undefined),
      timeMs,
      signal,
      onProgress: show,
    });
    const { winRate, early } = analysis;
    const move = moveName(analysis.best!);
    trace?.add({ track: "search", name: `${place}: ${move}`, start, end: performance.now() });
    show(analysis);
    if (early) progress.log(`${place}: ${move} was played early, because the pool is full`);
    this.simulations += analysis.simulations;
    this.searchSeconds += analysis.seconds;
    this.earlyMoves += Number(early);
    if (this.turns.length < MAX_LOGGED_TURNS) {
      const { live, lists } = (await this.engine.search.statistics()).pool;
      const mean = lists.reduce((sum, free) => sum + free) / lists.length;
      const freeLists = { least: Math.min(...lists), mean, most: Math.max(...lists) };
      const { side } = position;
      this.turns.push({
        game,
        side,
        move,
        winRate,
        simulations: analysis.simulations,
        early,
        live,
        freeLists,
      });
    }
    return analysis.best!;
  }
}
