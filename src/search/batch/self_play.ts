/** The host's part in self-play: it reads each move while the device searches the next. */
import { CHECKED_IN_USE, checkOptions, type Rules, whole } from "../../gpu/options.ts";
import { CALL_RULES } from "../../gpu/progress.ts";
import type { Batch } from "../../runtime/buffer_set.ts";
import type { Handle } from "../../runtime/stream.ts";
import { DEFAULT_MAX_MOVES } from "../policy/limits.ts";
import { AuditError } from "../tree/audit.ts";
import { GameNumbers } from "./game_numbers.ts";
import { GamesUnderWay, type TrainingGame } from "./games.ts";
import { ORDERS } from "./layout.ts";
import type { MoveGraphs } from "./moves.ts";
import type { Searcher } from "./searcher.ts";
import type { Trees } from "./trees.ts";

/** Options of {@linkcode Forest.play}. */
export interface SelfPlayOptions {
  /** How many games to play, numbered from 0, or else their numbers. */
  readonly games: number | Iterable<number>;
  /**
   * The bytes of the first position.
   * @default the forest's `state`, or else the game's `start`, or all zeros
   */
  readonly state?: ArrayBufferView;
  /** Another name for `state`. */
  readonly start?: ArrayBufferView;
  /**
   * A game that is not over after this many moves is cut off, and scored as a draw.
   * @default 10000
   */
  readonly maxMoves?: number;
  /** Ends play, without the games that are under way. It is not an error. */
  readonly signal?: AbortSignal;
  /** Called after each move, with this call's finished games and its simulations at all roots. */
  readonly onProgress?: (
    progress: { readonly games: number; readonly simulations: number },
  ) => void;
}

const RULES: Rules<SelfPlayOptions> = {
  games: CHECKED_IN_USE,
  state: CHECKED_IN_USE,
  start: CHECKED_IN_USE,
  maxMoves: whole(1, 2 ** 31),
  ...CALL_RULES,
};

interface Player {
  readonly trees: Trees;
  readonly searcher: Searcher;
  readonly moves: MoveGraphs;
  readonly totals: { simulations: number; cutOffGames: number };
  restart(state?: ArrayBufferView): unknown;
  audit?(moves: Handle<unknown>): Promise<void>;
}

export async function* playGames(
  { trees: { plan, regions: { orders } }, searcher, moves, totals, restart, audit }: Player,
  given: SelfPlayOptions,
): AsyncGenerator<TrainingGame, void, undefined> {
  const options = checkOptions(given, RULES);
  const { games, start, state = start, maxMoves = DEFAULT_MAX_MOVES, signal, onProgress } = options;
  const numbers = new GameNumbers(games, plan.roots);
  const { selfPlay, deal, tidy } = moves;
  const supplying = (
    taken: number,
  ): Batch["inputs"] => [[orders.slice(ORDERS.supplied), numbers.supply(taken)]];
  restart(state);
  searcher.configure({ simulations: plan.simulations, maxMoves });
  searcher.submit({ inputs: supplying(0), graphs: [deal, tidy] });

  const underWay = new GamesUnderWay(plan);
  const before = totals.simulations;
  const outputs = [orders.slice(ORDERS.taken, 4), ...selfPlay.ports];
  let previous: Handle<ArrayBuffer[]> | undefined;
  for (let [taken, finished] = [0, 0]; !numbers.areAll(finished);) {
    const move = { inputs: supplying(taken), graphs: [selfPlay, deal, tidy], outputs };
    const next = await searcher.search(move, { signal })
      .catch((error: unknown) =>
        signal?.aborted && error === signal.reason ? undefined : Promise.reject(error)
      );
    if (next) await audit?.(next);
    if (previous) {
      const [count, ...round] = await previous.wait();
      [taken] = new Uint32Array(count);
      // A faulty kernel would otherwise leave this loop waiting for games that never began.
      if (taken === 0) throw new AuditError("the device started no game");
      const ended = underWay.add(round);
      finished += ended.length;
      totals.simulations = before + underWay.simulations;
      totals.cutOffGames += ended.filter(({ cutOff }) => cutOff).length;
      onProgress?.({ games: finished, simulations: underWay.simulations });
      yield* ended;
    }
    if (!next) return;
    previous = next;
  }
}
