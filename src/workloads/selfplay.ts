import type { SearchEvent } from "../search/single/events.ts";
import type { SearchCounters } from "../search/tree/counters.ts";
import { anyGameTable, type PlayedGame } from "./selfplay_any_game.ts";
import type { Turn } from "./selfplay_ledger.ts";
import { othelloTable, type PlayedOthello } from "./selfplay_othello.ts";
import { type SelfplayConfig, selfplaySchema } from "./selfplay_schema.ts";
import type { Workload, WorkloadContext } from "./workload.ts";

/** The log stops growing here, so that a run of any length has flat memory. */
const MAX_LOGGED_EVENTS = 5000;

export interface SelfplayResult {
  readonly games: readonly (PlayedOthello | PlayedGame)[];
  /** The games that reached `max_moves`. */
  readonly cutOffGames: number;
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

async function run(config: SelfplayConfig, context: WorkloadContext): Promise<SelfplayResult> {
  using table = await (config.game === "othello" ? othelloTable : anyGameTable)(config, context);
  const { search } = table.ledger;
  const logged: SearchEvent[] = [];
  using _listening = search.listen((event) => {
    if (logged.length < MAX_LOGGED_EVENTS) logged.push(event);
  });
  const games: (PlayedOthello | PlayedGame)[] = [];
  while (games.length < config.games && !context.signal.aborted) {
    games.push(await table.play(games.length + 1));
  }
  const { auditSeconds } = await search.statistics();

  // With the tree freed, any live node but the root has leaked.
  await table.clear();
  const statistics = await search.statistics({ fresh: true });
  const { counters, pool, peakLive, pressureEvents, recycledValues, events } = statistics;
  const { turns, simulations, searchSeconds, earlyMoves } = table.ledger;
  return {
    games,
    cutOffGames: games.filter(({ cutOff }) => cutOff).length,
    simulations,
    searchSeconds: searchSeconds - auditSeconds,
    deviceBytes: search.byteLength,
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
