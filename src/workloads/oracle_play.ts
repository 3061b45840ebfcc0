import { z } from "../deps/zod.ts";
import { within } from "../io/input_errors.ts";
import { type HiddenGameSizes, playGames } from "../oracle/mod.ts";
import { DeviceMeter, type DeviceUse } from "../oracle/play/device_meter.ts";
import { loadGame } from "../oracle/play/worlds.ts";
import {
  count,
  factsOf,
  fingerprint,
  loadOracle,
  type ModelFacts,
  modelFile,
  modelKeys,
} from "./oracle/model_keys.ts";
import { laterFact, type Origin } from "../search/play/origin.ts";
import { RecordFile, type RecordFormat } from "../search/play/record_file.ts";
import { pathKey, type Workload, type WorkloadContext } from "./workload.ts";

const schema = z.strictObject({
  games: count(2 ** 31 - 1, 64, "How many games there should be in the end."),
  game: pathKey("A module whose default export is the game. By default it is Tricks.").optional(),
  output: pathKey("The safetensors file of records. A run goes on from what it holds.").optional(),
  worlds: count(2 ** 19, 16, "The worlds that are sampled for each decision."),
  in_flight: count(2 ** 20, 64, "The games that are under way at once."),
  workers: count(256, 2, "The Workers that sample worlds."),
  ...modelKeys.shape,
});

type Config = z.infer<typeof schema>;

export interface OraclePlay extends ModelFacts, DeviceUse {
  /** Whether the model was generated, so that its play means nothing. */
  readonly randomModel: boolean;
  /** The games that this run finished, and those that the output held before. */
  readonly games: number;
  readonly earlierGames: number;
  readonly output: string | null;
  /** Each player's mean score in this run's games. */
  readonly meanScores: readonly number[];
  readonly seconds: number;
  readonly decisionsPerSecond: number;
  readonly readbacksPerDecision: number;
  readonly bytesPerDecision: number;
}

export function playedGamesFormat(sizes: HiddenGameSizes): RecordFormat {
  const { players, plies, actions, length, vocabularies } = sizes;
  const columns: RecordFormat["columns"] = {
    game: { dtype: "I32", shape: [] },
    deal: { dtype: "I32", shape: [length, vocabularies.length] },
    player: { dtype: "I32", shape: [plies] },
    move: { dtype: "I32", shape: [plies] },
    legal: { dtype: "I32", shape: [plies, actions] },
    mean: { dtype: "F32", shape: [plies, actions] },
    variance: { dtype: "F32", shape: [plies, actions] },
    scores: { dtype: "F32", shape: [players] },
  };
  return { kind: "kiln-played-games", version: "1", title: "played games", columns };
}

async function run(config: Config, context: WorkloadContext): Promise<OraclePlay> {
  const { files, progress, signal, trace } = context;
  const { output: path, worlds, workers, seed } = config;
  const gameUrl = config.game && files.url(config.game);
  const place = config.game ?? config.model ?? "the game";
  const { name, sizes } = await within(place, () => loadGame(gameUrl));
  const meter = new DeviceMeter(trace?.add.bind(trace));
  const file = await modelFile(config, context, sizes.vocabularies);
  using oracle = await loadOracle(config, context, { file, onReadback: meter.onReadback });
  const origin = async (): Promise<Origin> => (
    {
      game: name,
      model: await fingerprint(file, oracle, config),
      seed: `${seed}`,
      worlds: `${worlds}`,
      weights: laterFact(config.weights),
    }
  );
  await using records = path === undefined ? undefined : await RecordFile.open({
    files,
    path,
    format: playedGamesFormat(sizes),
    origin: await origin(),
  });
  const earlierGames = records?.games ?? 0;

  const totals = new Float64Array(sizes.players);
  const start = performance.now();
  let games = 0;
  const played = playGames(oracle, {
    gameUrl,
    worlds,
    workers,
    seed,
    signal,
    onProgress: meter.onStep,
    games: records?.missing(config.games) ?? config.games,
    inFlight: config.in_flight,
    synchronous: !config.async,
  });
  try {
    for (let next; !(next = await within(place, () => played.next())).done;) {
      next.value.scores.forEach((score, player) => totals[player] += score);
      progress.status(`game ${earlierGames + ++games} of ${config.games}`);
      await records?.add(next.value);
    }
  } finally {
    await played.return();
  }
  const seconds = (performance.now() - start) / 1000;
  const { use } = meter;
  return {
    ...factsOf(oracle),
    randomModel: config.model === undefined,
    games,
    earlierGames,
    output: path ?? null,
    meanScores: games > 0 ? Array.from(totals, (total) => total / games) : [],
    seconds,
    ...use,
    decisionsPerSecond: use.decisions / seconds,
    readbacksPerDecision: use.readbacks / use.decisions || 0,
    bytesPerDecision: use.bytesRead / use.decisions || 0,
  };
}

export const oraclePlayWorkload: Workload<Config, OraclePlay> = { schema, run };
