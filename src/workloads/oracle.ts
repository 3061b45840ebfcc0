import { z } from "../deps/zod.ts";
import { InputError } from "../gpu/errors.ts";
import { within } from "../io/input_errors.ts";
import type { OracleBatch, OracleResult } from "../oracle/batch.ts";
import { MAX_BINS } from "../oracle/batching/batch_sizes.ts";
import { readBatchFile } from "../oracle/formats/batch_file.ts";
import { MAX_WORLD_TOKENS } from "../oracle/network/geometry.ts";
import { BATCHES_UNDER_WAY } from "../oracle/oracle.ts";
import { randomBatch, SAMPLE_VOCABULARIES } from "../oracle/random_inputs.ts";
import { overlapped } from "../runtime/overlapped.ts";
import { BatchTimeline } from "./batch_timeline.ts";
import {
  count,
  factsOf,
  loadOracle,
  type ModelFacts,
  modelFile,
  modelKeys,
} from "./oracle/model_keys.ts";
import { pathKey, type Workload, type WorkloadContext } from "./workload.ts";

const MAX_BATCH_BYTES = 2 ** 29;

const schema = modelKeys.extend({
  batch: pathKey(
    "Safetensors with `tokens`, `actions`, and optionally `mask` and `weights`. " +
      "Without it, a random batch is made.",
  ).optional(),
  repeat: count(
    1_000_000,
    1,
    "How many times the batch is run and timed, after one run to warm up.",
  ),
  histogram: z.strictObject({
    bins: count(MAX_BINS, 16, "The number of equal bins."),
    min: z.number().describe("Where the first bin starts. It also takes smaller values."),
    max: z.number().describe("Where the last bin ends. It also takes larger values."),
  }).refine(({ min, max }) => min < max, "expected min below max").optional()
    .describe("Adds a histogram of Q over the worlds to the result."),
  random_batch: z.strictObject({
    length: count(MAX_WORLD_TOKENS, 32, "The tokens in a world."),
    decisions: count(2 ** 20, 4, "The number of decisions."),
    worlds: count(2 ** 19, 25, "The worlds of each decision."),
    actions: count(256, 7, "The actions of each world."),
  }).prefault({}).describe("The batch to make when `batch` is left out."),
});

type Config = z.infer<typeof schema>;

export interface OracleRun extends ModelFacts {
  readonly q: number[][];
  readonly value: number[];
  readonly mean: number[][];
  readonly variance: number[][];
  readonly meanValue: number[];
  readonly histogram?: number[][][];
  readonly batches: number;
  readonly secondsPerBatch: number;
}

function inRows<T>(values: Iterable<T>, rows: number): T[][] {
  const flat = [...values];
  const size = flat.length / rows;
  return Array.from({ length: rows }, (_, row) => flat.slice(row * size, (row + 1) * size));
}

function nested(
  result: OracleResult,
): Omit<OracleRun, keyof ModelFacts | "batches" | "secondsPerBatch"> {
  const { q = [], value = [], mean, variance, meanValue, histogram } = result;
  const decisions = meanValue.length;
  return {
    q: inRows(q, value.length),
    value: [...value],
    mean: inRows(mean, decisions),
    variance: inRows(variance, decisions),
    meanValue: [...meanValue],
    histogram: histogram && inRows(inRows(histogram, mean.length), decisions),
  };
}

async function run(config: Config, context: WorkloadContext): Promise<OracleRun> {
  const { files, progress, signal, trace } = context;
  if (config.batch !== undefined && config.model === undefined) {
    throw new InputError("batch is set but model is not; a random model would give random answers");
  }
  const file = config.batch === undefined
    ? undefined
    : await files.read(config.batch, MAX_BATCH_BYTES);
  using oracle = await loadOracle(config, context, {
    file: await modelFile(config, context, SAMPLE_VOCABULARIES),
  });
  const { shape } = oracle;
  const place = config.batch ?? "random_batch";
  const worlds = await within(
    place,
    () =>
      file
        ? readBatchFile(file, shape.vocabularies.length)
        : randomBatch(shape.vocabularies, config.random_batch, config.seed),
  );
  const batch: OracleBatch = { ...worlds, histogram: config.histogram, perWorld: true };

  // Drivers finish compiling on first use. This run also finds what is wrong with the batch.
  let last = await within(place, () => oracle.submit(batch).wait());
  function* repeats(): Generator<OracleBatch> {
    for (let i = 0; i < config.repeat && (i === 0 || !signal.aborted); i++) yield batch;
  }
  const timeline = new BatchTimeline(trace, config.async ? "pipelined" : "synchronous");
  const results = overlapped(
    repeats(),
    (each) => timeline.submit(() => oracle.submit(each)),
    config.async ? BATCHES_UNDER_WAY : 1,
  );
  const start = performance.now();
  let batches = 0;
  for await (last of results) progress.status(`batch ${++batches} of ${config.repeat}`);
  const secondsPerBatch = (performance.now() - start) / 1000 / batches;
  return { ...factsOf(oracle), ...nested(last), batches, secondsPerBatch };
}

export const oracleWorkload: Workload<Config, OracleRun> = { schema, run };
