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

export interface SelfPlayer {
  readonly trees: Trees;
  readonly searcher: Searcher;
  readonly moves: MoveGraphs;
  readonly totals: { simulations: number; cutOffGames: number };
  restart(state?: ArrayBufferView): unknown;
  audit?(moves: Handle<unknown>): Promise<void>;
}

interface Moves extends Pick<SelfPlayOptions, "state" | "signal"> {
  readonly numbers: GameNumbers;
  readonly maxMoves: number;
  /** Gives the work that follows a search. It must choose, play and report the move. */
  afterSearch(): Batch;
}

/** Yields the outputs of each move, until the signal aborts. The next move is then already under way. */
export async function* playMoves(
  { trees: { plan, regions: { orders } }, searcher, moves, restart, audit }: SelfPlayer,
  { numbers, state, maxMoves, signal, afterSearch }: Moves,
): AsyncGenerator<ArrayBuffer[], void, undefined> {
  const { deal, tidy } = moves;
  const supply = orders.slice(ORDERS.supplied);
  restart(state);
  searcher.configure({ simulations: plan.simulations, maxMoves });
  searcher.submit({ inputs: [[supply, numbers.supply(0)]], graphs: [deal, tidy] });

  let previous: Handle<ArrayBuffer[]> | undefined;
  for (let taken = 0; !numbers.areAll(0);) {
    const { inputs = [], graphs = [], outputs = [] } = afterSearch();
    const move: Batch = {
      inputs: [[supply, numbers.supply(taken)], ...inputs],
      graphs: [...graphs, deal, tidy],
      outputs: [orders.slice(ORDERS.taken, 4), ...outputs],
    };
    const next = await searcher.search(move, { signal })
      .catch((error: unknown) =>
        signal?.aborted && error === signal.reason ? undefined : Promise.reject(error)
      );
    if (next) await audit?.(next);
    if (previous) {
      const [count, ...round] = await previous.wait();
      [taken] = new Uint32Array(count);
      // A faulty kernel would otherwise leave the caller waiting for games that never began.
      if (taken === 0) throw new AuditError("the device started no game");
      yield round;
    }
    if (!next) return;
    previous = next;
  }
}

export async function* playGames(
  player: SelfPlayer,
  given: SelfPlayOptions,
): AsyncGenerator<TrainingGame, void, undefined> {
  const { trees: { plan }, moves: { selfPlay }, totals } = player;
  const options = checkOptions(given, RULES);
  const { games, start, state = start, maxMoves = DEFAULT_MAX_MOVES, signal, onProgress } = options;
  const numbers = new GameNumbers(games, plan.roots);
  const afterSearch = (): Batch => ({ graphs: [selfPlay], outputs: selfPlay.ports });
  const underWay = new GamesUnderWay(plan);
  const before = totals.simulations;
  let finished = 0;
  for await (const round of playMoves(player, { numbers, state, maxMoves, signal, afterSearch })) {
    const ended = underWay.add(round);
    finished += ended.length;
    totals.simulations = before + underWay.simulations;
    totals.cutOffGames += ended.filter(({ cutOff }) => cutOff).length;
    onProgress?.({ games: finished, simulations: underWay.simulations });
    yield* ended;
    if (numbers.areAll(finished)) return;
  }
}
