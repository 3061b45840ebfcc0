import { within } from "../io/input_errors.ts";
import { decodeText } from "../io/text.ts";
import type { SearchEvent } from "../mcts/events.ts";
import type { SearchCounters } from "../mcts/statistics.ts";
import { START } from "../othello/board.ts";
import { OthelloEngine } from "../othello/engine.ts";
import { MAX_WEIGHTS_BYTES } from "../othello/patterns/weights.ts";
import { engineOptions, type SelfplayConfig, selfplaySchema } from "./selfplay_schema.ts";
import { type SelfplayGame, Table, type Turn } from "./selfplay_table.ts";
import type { Workload, WorkloadContext } from "./workload.ts";

/** The log stops growing here, so that a run of any length has flat memory. */
const MAX_LOGGED_EVENTS = 5000;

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
