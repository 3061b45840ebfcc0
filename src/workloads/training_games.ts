import { z } from "../deps/zod.ts";
import { Forest, type ForestStatistics } from "../forest/mod.ts";
import { MAX_CONSIDERED } from "../search/batch/layout.ts";
import { MAX_LEAVES, MAX_ROOTS, MAX_SIMULATIONS, POLICIES } from "../search/batch/options.ts";
import type { PlayableGame } from "../games/playable.ts";
import { bytesOf } from "../gpu/buffer.ts";
import { InputError } from "../gpu/errors.ts";
import { compose } from "../gpu/shader.ts";
import { MAX_NODES } from "../search/tree/layout.ts";
import { OFFERED } from "../search/game/sources.ts";
import type { Oracle } from "../oracle/mod.ts";
import { gameKey, loadGame } from "./game_key.ts";
import {
  count,
  digest,
  fingerprint,
  loadOracle,
  modelFile,
  modelKeys,
} from "./oracle/model_keys.ts";
import { type Column, RecordFile, type RecordFormat } from "../search/play/record_file.ts";
import { looksLikePath, pathKey, type Workload, type WorkloadContext } from "./workload.ts";

function amount(max: number, description: string): z.ZodOptional<z.ZodNumber> {
  return z.number().min(0).max(max).optional().describe(description);
}

const { async: _, ...networkKeys } = modelKeys.shape;

const schema = z.strictObject({
  game: gameKey(),
  games: count(2 ** 31 - 1, 1024, "How many games there should be in the end."),
  in_flight: count(MAX_ROOTS, 1024, "The games that are searched at once."),
  simulations: count(MAX_SIMULATIONS, 64, "The new simulations for each move."),
  policy: z.enum(POLICIES).default("gumbel").describe("How moves are explored and chosen."),
  evaluator: z.enum(["uniform", "game", "oracle"]).optional()
    .describe(
      "What scores the leaves. By default the oracle if there is a `model`, or else the game.",
    ),
  output: pathKey("The safetensors file of records. A run goes on from what it holds.").optional(),
  leaves: count(MAX_LEAVES, 1, "The leaves that each game has in flight. More suit few games."),
  max_nodes: z.int().min(1).max(MAX_NODES).optional()
    .describe("The pool's size. By default it has room for about four searches of each game."),
  max_moves: count(2 ** 31, 10_000, "A game that is longer than this is an error."),
  audit: z.boolean().default(false).describe("Checks the whole pool after every move. It is slow."),
  gumbel: z.strictObject({
    considered: count(MAX_CONSIDERED, 16, "The most moves that a root considers."),
    scale: amount(100, "The scale of the noise. By default 1; 0 plays best."),
    value_scale: amount(100, "How far values outweigh priors. By default 0.1."),
  }).prefault({}).describe("For the policy `gumbel`."),
  puct: z.strictObject({
    exploration: amount(100, "The PUCT constant. By default the game's, or 1.5."),
    first_play_reduction: amount(1, "How far below its parent an untried move is rated."),
    dirichlet_alpha: z.number().min(0.001).max(1000).optional()
      .describe("The concentration of the root's noise. By default 0.3."),
    dirichlet_share: amount(1, "Its share in the root's priors. By default 0.25."),
    temperature: amount(100, "Moves are drawn by visits^(1 / temperature). By default 1."),
    temperature_moves: z.int().min(0).max(2 ** 32 - 1).optional()
      .describe("How many moves are so drawn before the most visited is taken. By default 30."),
  }).prefault({}).describe("For the policy `puct`."),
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

function formatOf(
  { players = 2, observation }: PlayableGame,
  { actions, stateBytes }: Forest,
): RecordFormat {
  const each = (dtype: Column["dtype"], ...shape: number[]): Column => ({
    dtype,
    shape,
    perMove: true,
  });
  const columns: RecordFormat["columns"] = {
    game: { dtype: "I32", shape: [] },
    moves: { dtype: "I32", shape: [] },
    results: { dtype: "F32", shape: [players] },
    player: each("I32"),
    action: each("I32"),
    value: each("F32"),
    result: each("F32"),
    policy: each("F32", actions),
    ...observation && {
      tokens: each("I32", observation.tokens, observation.vocabularies.length),
      action_tokens: each("I32", actions),
    },
    // Bytes go last, so that the others stay aligned.
    state: each("U8", stateBytes),
    legal: each("BOOL", actions),
  };
  return { kind: "kiln-training-games", version: "1", title: "training games", columns };
}

/** A shipped game goes by its name, so that a later release can add to the same file. */
async function nameOf(key: string, { shader, start }: PlayableGame): Promise<string> {
  if (!looksLikePath(key)) return key;
  const { code } = compose({ ...shader, includes: [...shader.includes ?? [], ...OFFERED] });
  const text = `${code.replace(/\s+/g, " ").trim()} ${start ? bytesOf(start).toHex() : ""}`;
  return `rules-${await digest(new TextEncoder().encode(text))}`;
}

async function oracleFor(
  config: Config,
  context: WorkloadContext,
  { observation, shader }: PlayableGame,
): Promise<{ oracle: Oracle; name: string }> {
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
  const { output: path, simulations, policy, seed, gumbel, puct, leaves, audit, model } = config;
  const { evaluator = model === undefined ? "game" : "oracle" } = config;
  if (model !== undefined && evaluator !== "oracle") {
    throw new InputError(`model: the evaluator "${evaluator}" would not use it; choose "oracle"`);
  }
  const game = await loadGame(config.game, files);
  const network = evaluator === "oracle" ? await oracleFor(config, context, game) : undefined;
  using oracle = network?.oracle;
  progress.status("compiling the search");
  using forest = await Forest.create(gpu, game, {
    ...{ simulations, policy, seed, leaves, audit, maxNodes: config.max_nodes },
    roots: Math.min(config.in_flight, config.games),
    evaluator: evaluator === "oracle" ? oracle : evaluator,
    ...{ considered: gumbel.considered, gumbelScale: gumbel.scale, valueScale: gumbel.value_scale },
    ...{ exploration: puct.exploration, firstPlayReduction: puct.first_play_reduction },
    ...{ dirichletAlpha: puct.dirichlet_alpha, dirichletShare: puct.dirichlet_share },
    ...{ temperature: puct.temperature, temperatureMoves: puct.temperature_moves },
  });
  const origin = {
    ...{ game: await nameOf(config.game, game), evaluator: network?.name ?? evaluator, policy },
    ...{ simulations: `${simulations}`, seed: `${seed}` },
    settings: JSON.stringify({ leaves, ...config[policy] }),
    ...game.observation && { vocabularies: game.observation.vocabularies.join() },
  };
  await using records = path === undefined
    ? undefined
    : await RecordFile.open({ files, path, format: formatOf(game, forest), origin });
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
    const { results, player, actionTokens } = played;
    results.forEach((result, index) => totals[index] += result);
    moves += played.moves;
    lengths[played.moves] = (lengths[played.moves] ?? 0) + 1;
    if (records) {
      const result = Float32Array.from(player, (mover) => results[mover]);
      await records.add(Object.assign(played, { result, action_tokens: actionTokens }));
    }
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
    ...{ games, earlierGames, output: path ?? null, moves, ...forest.statistics },
    randomModel: evaluator === "oracle" && model === undefined,
    meanResults: games > 0 ? Array.from(totals, (total) => total / games) : [],
    ...{ searchSeconds: seconds(), deviceBytes: forest.byteLength, lengths, curve },
  };
}

export const trainingGames: Workload<Config, TrainingGames> = { schema, run };
