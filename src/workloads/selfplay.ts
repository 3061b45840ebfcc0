import { seededRandom } from "../io/random.ts";
import { decodeText, within } from "../io/text.ts";
import type { SearchEvent } from "../mcts/events.ts";
import type { SearchCounters } from "../mcts/statistics.ts";
import {
  discs,
  isOver,
  legalMoves,
  play,
  type Position,
  type Side,
  START,
} from "../othello/board.ts";
import { type Analysis, type EngineOptions, OthelloEngine } from "../othello/engine.ts";
import { drawBoard, moveName, transcript } from "../othello/notation.ts";
import { MAX_WEIGHTS_BYTES } from "../othello/patterns/weights.ts";
import { type SelfplayConfig, selfplaySchema } from "./selfplay_schema.ts";
import type { Workload, WorkloadContext } from "./workload.ts";

const DEFAULT_SIMULATIONS = 20_000;
/** The logs stop growing here, so that a run of any length has flat memory. */
const MAX_LOGGED_TURNS = 1000;
const MAX_LOGGED_EVENTS = 5000;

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

export interface SelfplayResult {
  readonly games: readonly SelfplayGame[];
  readonly simulations: number;
  readonly searchSeconds: number;
  readonly deviceBytes: number;
  readonly pool: Record<"capacity" | "peakLive" | "leaked" | "freedTwice" | "recycled", number>;
  readonly pressure: {
    readonly events: number;
    readonly earlyMoves: number;
    readonly recycledValues: readonly number[];
  };
  readonly events: { readonly delivered: number; readonly dropped: number };
  readonly counters: SearchCounters;
  /** The first turns and events of the run. */
  readonly log: { readonly turns: readonly Turn[]; readonly events: readonly SearchEvent[] };
}

function engineOptions({ seed, audit, search, pressure }: SelfplayConfig): EngineOptions {
  return {
    seed,
    audit,
    evaluator: search.evaluator,
    solver: search.solver,
    maxNodes: search.max_nodes,
    exploration: search.exploration,
    virtualLoss: search.virtual_loss,
    expandAfter: search.expand_after,
    waveSize: search.wave_size,
    freeLists: search.free_lists,
    freeListCapacity: search.free_list_capacity,
    pressure: {
      recycle: pressure.recycle,
      lowWater: pressure.low_water,
      protectVisits: pressure.protect_visits,
      protectMargin: pressure.protect_margin,
      earlyMoveVisits: pressure.early_move_visits,
    },
  };
}

async function createEngine(
  config: SelfplayConfig,
  { gpu, files }: WorkloadContext,
): Promise<OthelloEngine> {
  const path = config.search.weights;
  if (path === undefined) return await OthelloEngine.create(gpu, engineOptions(config));
  const bytes = await files.read(path, MAX_WEIGHTS_BYTES);
  return await within(
    path,
    () => OthelloEngine.create(gpu, { ...engineOptions(config), weights: decodeText(bytes) }),
  );
}

function describe({ winRate, simulations, principalLine }: Analysis): string {
  const line = principalLine.slice(0, 10).map(moveName).join(" ");
  return `${(100 * winRate).toFixed(0)}% after ${simulations} simulations: ${line}`;
}

/** Plays games on one engine and keeps the totals. */
class Table {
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

async function run(config: SelfplayConfig, context: WorkloadContext): Promise<SelfplayResult> {
  using engine = await createEngine(config, context);
  const logged: SearchEvent[] = [];
  using _listening = engine.search.listen((event) => {
    if (logged.length < MAX_LOGGED_EVENTS) logged.push(event);
  });
  const table = new Table(engine, config, context);
  while (table.games.length < config.games && !context.signal.aborted) await table.playGame();
  const { auditSeconds } = await engine.search.statistics();

  // Going back to the start frees the whole tree, so any live node but the root has leaked.
  await engine.follow(START);
  const statistics = await engine.search.statistics({ fresh: true });
  const { counters, pool, peakLive, pressureEvents, recycledValues, events } = statistics;
  const { games, turns, simulations, searchSeconds, earlyMoves } = table;
  return {
    games,
    simulations,
    searchSeconds: searchSeconds - auditSeconds,
    deviceBytes: engine.search.byteLength,
    pool: {
      capacity: config.search.max_nodes,
      peakLive,
      leaked: pool.live - 1,
      freedTwice: pool.freedTwice,
      recycled: counters.recycledLeaves,
    },
    pressure: { events: pressureEvents, earlyMoves, recycledValues },
    events,
    counters,
    log: { turns, events: logged },
  };
}

export const selfplay: Workload<SelfplayConfig, SelfplayResult> = { schema: selfplaySchema, run };
