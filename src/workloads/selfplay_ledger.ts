import type { Player } from "../search/play/player.ts";
import { type RefereedGame, refereeGames } from "../search/play/referee.ts";
import type { SearchLimits } from "../search/single/run.ts";
import type { Search } from "../search/single/search.ts";
import type { Side } from "../othello/board.ts";
import type { SelfplayConfig } from "./selfplay_schema.ts";
import type { WorkloadContext } from "./workload.ts";

const DEFAULT_SIMULATIONS = 20_000;

/** The log stops growing here, so that a run of any length has flat memory. */
const MAX_LOGGED_TURNS = 1000;

/** A searched move, with the pool as it was before the move was played. */
export interface Turn {
  readonly game: number;
  /** Othello's side, or another game's player. */
  readonly side: Side | number;
  readonly move: string;
  readonly winRate: number;
  readonly simulations: number;
  readonly early: boolean;
  readonly live: number;
  readonly freeLists: { readonly least: number; readonly mean: number; readonly most: number };
}

/** What a search has found so far, in the game's notation. */
export interface Thought {
  readonly line: readonly string[];
  readonly winRate: number;
  readonly simulations: number;
  readonly seconds: number;
  readonly early: boolean;
}

export type Limits = Omit<SearchLimits, "onProgress">;

/** Runs the searches of self-play, whatever the game: shows them, and keeps their totals. */
export class Ledger {
  readonly turns: Turn[] = [];
  simulations = 0;
  searchSeconds = 0;
  earlyMoves = 0;

  constructor(
    readonly search: Pick<Search, "byteLength" | "statistics" | "listen">,
    readonly config: SelfplayConfig,
    readonly context: WorkloadContext,
  ) {}

  /** For the search's work between moves. */
  async timed<T>(work: () => Promise<T>): Promise<T> {
    const startedAt = performance.now();
    const result = await work();
    this.searchSeconds += (performance.now() - startedAt) / 1000;
    return result;
  }

  /** Plays a game with `player` in each of the seats. */
  async play(player: Player, seats: number): Promise<RefereedGame> {
    const timed: Player = {
      reset: (games) => this.timed(() => player.reset(games)),
      positions: () => this.timed(player.positions),
      choose: player.choose,
      advance: (actions) => this.timed(() => player.advance(actions)),
    };
    const { opening, max_moves: maxMoves } = this.config;
    const { signal } = this.context;
    const [game] = await refereeGames(Array(seats).fill(timed), [opening], { maxMoves, signal });
    return game;
  }

  async think<Found extends Thought>(
    { game, ply, side, picture }: Pick<Turn, "game" | "side"> & { ply: number; picture?: string },
    analyze: (limits: Limits, show: (thought: Thought) => void) => Promise<Found>,
  ): Promise<Found> {
    const { signal, progress, trace } = this.context;
    const { time_ms: timeMs, simulations: asked } = this.config.search;
    const place = `game ${game}, move ${ply + 1}`;
    const show = ({ winRate, simulations, line }: Thought): void => {
      const worth = `${(100 * winRate).toFixed(0)}% after ${simulations} simulations`;
      progress.status(`${place}: ${worth}: ${line.slice(0, 10).join(" ")}`, picture);
    };
    const start = performance.now();
    const simulationsEach = asked ?? (timeMs === undefined ? DEFAULT_SIMULATIONS : undefined);
    const found = await analyze({ simulations: simulationsEach, timeMs, signal }, show);
    const { line: [move], winRate, simulations, early } = found;
    trace?.add({ track: "search", name: `${place}: ${move}`, start, end: performance.now() });
    show(found);
    if (early) progress.log(`${place}: ${move} was played early, because the pool is full`);
    this.simulations += simulations;
    this.searchSeconds += found.seconds;
    this.earlyMoves += Number(early);
    if (this.turns.length < MAX_LOGGED_TURNS) {
      const { live, lists } = (await this.search.statistics()).pool;
      const mean = lists.reduce((sum, free) => sum + free) / lists.length;
      const freeLists = { least: Math.min(...lists), mean, most: Math.max(...lists) };
      this.turns.push({ game, side, move, winRate, simulations, early, live, freeLists });
    }
    return found;
  }
}

/** Plays one kind of game. */
export interface Table<Played> extends Disposable {
  readonly ledger: Ledger;
  /** `game` counts from 1. */
  play(game: number): Promise<Played>;
  /** Goes back to the start, which frees the whole tree. */
  clear(): Promise<void>;
}
