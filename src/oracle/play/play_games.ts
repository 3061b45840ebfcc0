/** Plays many games at once, so that sampling on the host overlaps the network on the device. */
import { InputError } from "../../gpu/errors.ts";
import {
  CALLBACK,
  checkOptions,
  FLAG,
  MODULE_URL,
  required,
  type Rules,
  whole,
} from "../../gpu/options.ts";
import { CALL_RULES, reporter } from "../../gpu/progress.ts";
import type { Span } from "../../gpu/trace.ts";
import { joinBytes, wordsOf } from "../../io/sources.ts";
import { MAX_SLOTS } from "../../runtime/scheduler/options.ts";
import { WorkerPool } from "../../runtime/scheduler/worker_pool.ts";
import type { Handle } from "../../runtime/stream.ts";
import type { OracleBatch, OracleResult } from "../batch.ts";
import { requireWithinLimits } from "../batching/batch_sizes.ts";
import type { Oracle } from "../oracle.ts";
import type { HiddenGame } from "./game.ts";
import { GameInFlight, type PlayedGame } from "./game_in_flight.ts";
import { loadGame, type sampleWorlds } from "./worlds.ts";

/** Options of {@linkcode playGames}. No record depends on `inFlight`, `workers` or `synchronous`. */
export interface PlayOptions {
  /** How many games to play, or which numbers. */
  readonly games: number | Iterable<number>;
  /**
   * A module whose default export is a {@linkcode HiddenGame}.
   *
   * @default the game of Tricks
   */
  readonly gameUrl?: string | URL;
  /**
   * The worlds to sample for each decision.
   *
   * @default 16
   */
  readonly worlds?: number;
  /**
   * The games that are under way at once.
   *
   * @default 64
   */
  readonly inFlight?: number;
  /**
   * The Workers that share a batch's sampling.
   *
   * @default 2
   */
  readonly workers?: number;
  /**
   * Prepares no batch before the last one has come back.
   *
   * @default false
   */
  readonly synchronous?: boolean;
  /**
   * Seeds the deals and the worlds.
   *
   * @default 1
   */
  readonly seed?: number;
  /** Stops after the batches that are on the device. Unfinished games are dropped. */
  readonly signal?: AbortSignal;
  /** Called with each step that this thread takes or waits for. A submission has `args.decisions`. */
  readonly onProgress?: (step: Span) => void;
  /**
   * Called with each step.
   *
   * @deprecated Use `onProgress`.
   */
  readonly onStep?: (step: Span) => void;
}

const RULES: Rules<PlayOptions> = {
  ...CALL_RULES,
  games: required((value, name) =>
    typeof value === "object" && Symbol.iterator in Object(value)
      ? value
      : whole(0, 2 ** 31)(value, name)
  ),
  gameUrl: MODULE_URL,
  worlds: whole(1, 2 ** 19),
  inFlight: whole(1, 2 ** 20),
  workers: whole(1, MAX_SLOTS),
  synchronous: FLAG,
  seed: whole(0, 2 ** 32 - 1),
  onStep: CALLBACK,
};

/** While one group of games is on the device, the next is ready, and the third is being sampled. */
const GROUPS = 3;

type Sampler = WorkerPool<{ sampleWorlds: typeof sampleWorlds }>;

function requireFit({ shape }: Oracle, { sizes }: HiddenGame): void {
  const [has, needs] = [shape.vocabularies, sizes.vocabularies];
  if (has.length === needs.length && needs.every((size, i) => size <= has[i])) return;
  throw new InputError(
    `the game's features need tables of [${needs}] rows; the model has [${has}]`,
  );
}

async function prepare(
  sampler: Sampler,
  group: readonly GameInFlight[],
  { workers, length, ...request }: Record<"workers" | "worlds" | "length", number> & {
    gameUrl: string | undefined;
  },
): Promise<OracleBatch> {
  const decisions = group.map(({ decision }) => decision);
  const share = Math.ceil(decisions.length / workers);
  const calls = [];
  for (let first = 0; first < decisions.length; first += share) {
    calls.push(
      sampler.call("sampleWorlds", {
        ...request,
        decisions: decisions.slice(first, first + share),
      }),
    );
  }
  const parts = await Promise.all(calls);
  const [tokens, mask, actions] = (["tokens", "mask", "actions"] as const).map((name) =>
    wordsOf(joinBytes(parts.map((part) => new Uint8Array(part[name].buffer))))
  );
  return { length, decisions: group.length, tokens, mask, actions };
}

function* numbers(games: number | Iterable<number>): Generator<number, void> {
  if (typeof games !== "number") return yield* games;
  for (let game = 0; game < games; game++) yield game;
}

/**
 * Plays games of hidden information, each move by the highest E[Q], and yields them as they finish.
 *
 * @param oracle Its model needs an embedding table, large enough, for each of the game's features.
 * @param options The game, how many to play, and how widely to sample. An abort is not an error.
 * @throws {InputError} when an option is out of range, the game does not load, breaks its own
 *   `sizes` or does not fit the model, or the model gives a Q that is not finite.
 * @throws {WorkerDiedError} when a sampling Worker dies.
 *
 * @example
 * ```ts
 * import { Gpu, Oracle, playGames } from "../../../mod.ts";
 *
 * using gpu = await Gpu.open();
 * const file = await Deno.readFile("tests/oracle/fixtures/model.safetensors");
 * using oracle = await Oracle.load(gpu, file);
 * for await (const { game, scores } of playGames(oracle, { games: 3, worlds: 4 })) {
 *   console.log(game, scores);
 * }
 * ```
 */
export async function* playGames(
  oracle: Oracle,
  options: PlayOptions,
): AsyncGenerator<PlayedGame, void, undefined> {
  options = checkOptions(options, RULES);
  const { worlds = 16, inFlight = 64, workers = 2, seed = 1, signal, onProgress } = options;
  const report = reporter({ onProgress }, options.onStep);
  const gameUrl = options.gameUrl?.toString();
  const rules = await loadGame(gameUrl);
  requireFit(oracle, rules);
  const { length, actions, vocabularies } = rules.sizes;
  const groups = Math.min(options.synchronous ? 1 : GROUPS, inFlight);
  const rows = worlds * Math.ceil(inFlight / groups);
  requireWithinLimits({ rows, length, actions, features: vocabularies.length });
  using sampler: Sampler = new WorkerPool(new URL("./sampler.ts", import.meta.url), {
    size: workers,
  });

  let stepStart = performance.now();
  const stepEnded = (name: string, args?: Span["args"]): void =>
    report({ track: "host", name, start: stepStart, end: stepStart = performance.now(), args });
  const unstarted = numbers(options.games);
  const prepared: { group: GameInFlight[]; batch: Promise<OracleBatch> }[] = [];

  /** Replaces a group's finished games, which it returns, and starts sampling for the others. */
  function carryOn(games: readonly (GameInFlight | undefined)[]): PlayedGame[] {
    const finished: PlayedGame[] = [];
    const group = games.flatMap((game) => {
      while (!game || game.over) {
        if (game) finished.push(game.record);
        const { done, value } = unstarted.next();
        if (done) return [];
        game = new GameInFlight(rules, seed, value);
      }
      return [game];
    });
    if (group.length > 0) {
      const batch = prepare(sampler, group, { gameUrl, worlds, workers, length });
      // Its error is thrown when its turn comes.
      batch.catch(() => {});
      prepared.push({ group, batch });
    }
    return finished;
  }

  for (let index = 0; index < groups; index++) {
    yield* carryOn(Array.from({ length: Math.floor((inFlight + index) / groups) }));
  }
  let running: { group: GameInFlight[]; handle: Handle<OracleResult> } | undefined;
  do {
    const [before, next] = [running, signal?.aborted ? undefined : prepared.shift()];
    running = undefined;
    if (next) {
      const batch = await next.batch;
      stepEnded("sampling");
      running = { group: next.group, handle: oracle.submit(batch) };
      stepEnded("submitting", { decisions: next.group.length });
    }
    if (!before) continue;
    const { mean, variance } = await before.handle.wait();
    stepEnded("reading back");
    before.group.forEach((game, i) =>
      game.decide(mean.subarray(i * actions), variance.subarray(i * actions))
    );
    const finished = carryOn(before.group);
    stepEnded("playing");
    yield* finished;
    stepEnded("recording");
  } while (running || (prepared.length > 0 && !signal?.aborted));
}
