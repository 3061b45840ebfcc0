import { z } from "../deps/zod.ts";
import { Forest, type ForestStatistics } from "../forest/mod.ts";
import type { PlayableGame } from "../games/playable.ts";
import { InputError } from "../gpu/errors.ts";
import type { Oracle } from "../oracle/mod.ts";
import { MAX_ROOTS, MAX_SIMULATIONS } from "../search/batch/options.ts";
import { type Fact, laterFact } from "../search/play/origin.ts";
import { RecordFile } from "../search/play/record_file.ts";
import { trainingFormat, trainingRecord } from "../search/play/training_records.ts";
import { MAX_NODES } from "../search/tree/layout.ts";
import { gameKey, loadGame } from "./game_key.ts";
import { count, fingerprint, loadOracle, modelFile, modelKeys } from "./oracle/model_keys.ts";
import { gameName } from "./training_games/game_name.ts";
import { policyKeys, policyOf } from "./training_games/policy_keys.ts";
import { maxMovesKey, pathKey, type Workload, type WorkloadContext } from "./workload.ts";

const { async: _, ...networkKeys } = modelKeys.shape;

const schema = z.strictObject({
  game: gameKey(),
  games: count(2 ** 31 - 1, 1024, "How many games there should be in the end."),
  in_flight: count(MAX_ROOTS, 1024, "The games that are searched at once."),
  simulations: count(MAX_SIMULATIONS, 64, "The new simulations for each move."),
  evaluator: z.enum(["uniform", "game", "oracle"]).optional()
    .describe(
      "What scores the leaves. By default the oracle if there is a `model`, or else the game.",
    ),
  output: pathKey("The safetensors file of records. A run goes on from what it holds.").optional(),
  max_nodes: z.int().min(1).max(MAX_NODES).optional()
    .describe("The pool's size. By default it has room for about four searches of each game."),
  max_moves: maxMovesKey(),
  audit: z.boolean().default(false).describe("Checks the whole pool after every move. It is slow."),
  ...policyKeys.shape,
  ...networkKeys,
});

type Config = z.infer<typeof schema>;

export interface TrainingGames extends ForestStatistics {
  /** The games that this run finished, and those that the output held before. */
  readonly games: number;
  readonly earlierGames: number;
  readonly output: string | null;
  /** Whether the oracle's model was generated, so that it knows nothing. */
  readonly randomModel: boolean;
  /** The players' moves in this run's games, and each player's mean result. */
  readonly moves: number;
  readonly meanResults: readonly number[];
  readonly searchSeconds: number;
  readonly deviceBytes: number;
  /** How many games had each number of moves. */
  readonly lengths: Readonly<Record<number, number>>;
  /** The games that had finished, at some moments of the run. */
  readonly curve: readonly (readonly [seconds: number, games: number])[];
}

const MOST_CURVE_POINTS = 200;

async function oracleFor(
  config: Config,
  context: WorkloadContext,
  { observation, shader }: PlayableGame,
): Promise<{ oracle: Oracle; name: Fact }> {
  if (!observation) {
    throw new InputError(`${shader.name}: the oracle needs the game's "observation"`);
  }
  const keys = { ...config, async: true };
  const file = await modelFile(keys, context, observation.vocabularies);
  const oracle = await loadOracle(keys, context, { file });
  return { oracle, name: await fingerprint(file, oracle, keys) };
}

async function run(config: Config, context: WorkloadContext): Promise<TrainingGames> {
  const { gpu, files, progress, signal } = context;
  const { output: path, simulations, policy, seed, audit, model } = config;
  const { evaluator = model === undefined ? "game" : "oracle" } = config;
  if (model !== undefined && evaluator !== "oracle") {
    throw new InputError(`model: the evaluator "${evaluator}" would not use it; choose "oracle"`);
  }
  const game = await loadGame(config.game, files);
  const network = evaluator === "oracle" ? await oracleFor(config, context, game) : undefined;
  using oracle = network?.oracle;
  const { options, fact: settings } = policyOf(config, game, evaluator);
  progress.status("compiling the search");
  using forest = await Forest.create(gpu, game, {
    ...options,
    simulations,
    seed,
    audit,
    maxNodes: config.max_nodes,
    roots: Math.min(config.in_flight, config.games),
    evaluator: evaluator === "oracle" ? oracle : evaluator,
  });
  const origin = {
    game: await gameName(config.game, game, forest.stateBytes),
    evaluator: network?.name ?? evaluator,
    policy,
    simulations: `${simulations}`,
    seed: `${seed}`,
    settings,
    max_moves: laterFact(`${config.max_moves}`),
    ...network && { weights: laterFact(config.weights) },
    ...game.observation && { vocabularies: game.observation.vocabularies.join() },
  };
  await using records = path === undefined
    ? undefined
    : await RecordFile.open({ files, path, format: trainingFormat(game, forest), origin });
  const earlierGames = records?.games ?? 0;

  const totals = new Float64Array(game.players ?? 2);
  const lengths: Record<number, number> = {};
  let curve: [number, number][] = [[0, 0]];
  let [games, moves, stride, warned] = [0, 0, 1, false];
  const start = performance.now();
  const seconds = (): number => (performance.now() - start) / 1000;
  progress.status(`game ${earlierGames} of ${config.games}`);
  const wanted = records?.missing(config.games) ?? config.games;
  for await (
    const played of forest.play({
      games: wanted,
      start: game.start,
      maxMoves: config.max_moves,
      signal,
    })
  ) {
    played.results.forEach((result, index) => totals[index] += result);
    moves += played.moves;
    lengths[played.moves] = (lengths[played.moves] ?? 0) + 1;
    await records?.add(trainingRecord(played));
    progress.status(`game ${earlierGames + ++games} of ${config.games}`);
    if (games % stride > 0) continue;
    if (curve.push([seconds(), games]) > MOST_CURVE_POINTS) {
      [curve, stride] = [curve.filter((_, index) => index % 2 === 0), 2 * stride];
    }
    if (warned || forest.statistics.allocationFailures === 0) continue;
    warned = true;
    progress.log(
      "The pool is full, so searches are shallower. Lower in_flight, or raise max_nodes.",
    );
  }
  return {
    games,
    earlierGames,
    output: path ?? null,
    moves,
    ...forest.statistics,
    randomModel: evaluator === "oracle" && model === undefined,
    meanResults: games > 0 ? Array.from(totals, (total) => total / games) : [],
    searchSeconds: seconds(),
    deviceBytes: forest.byteLength,
    lengths,
    curve,
  };
}

export const trainingGames: Workload<Config, TrainingGames> = { schema, run };
