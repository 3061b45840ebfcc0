import { z } from "../deps/zod.ts";
import { InputError } from "../gpu/errors.ts";
import { within } from "../io/input_errors.ts";
import type { OracleBatch, OracleResult, OracleShape } from "../oracle/batch.ts";
import { MAX_BINS } from "../oracle/batching/batch_sizes.ts";
import { readBatchFile } from "../oracle/formats/batch_file.ts";
import {
  BATCHES_UNDER_WAY,
  DEFAULT_PASS_TOKENS,
  MAX_PASS_TOKENS,
  Oracle,
} from "../oracle/oracle.ts";
import { randomBatch, randomModel, SAMPLE_VOCABULARIES } from "../oracle/random_inputs.ts";
import { overlapped } from "../runtime/overlapped.ts";
import { BatchTimeline } from "./batch_timeline.ts";
import { pathKey, seedKey, type Workload, type WorkloadContext } from "./workload.ts";

const MAX_MODEL_BYTES = 2 ** 31;
const MAX_BATCH_BYTES = 2 ** 29;

function count(max: number, fallback: number, description: string): z.ZodDefault<z.ZodNumber> {
  return z.int().min(1).max(max).default(fallback).describe(description);
}

const schema = z.strictObject({
  model: pathKey("The model, as safetensors. Without it, a random one is made.").optional(),
  batch: pathKey(
    "Safetensors with `tokens`, `actions`, and optionally `mask` and `weights`. " +
      "Without it, a random batch is made.",
  ).optional(),
  async: z.boolean().default(true)
    .describe("Prepares each batch while the one before it runs. The results are the same."),
  heads: z.int().min(1).optional()
    .describe("The number of attention heads. By default, `heads` in the model's metadata."),
  embeddings: z.array(z.string().min(1)).min(1).optional()
    .describe("The embedding table of each feature. By default `embeddings.0`, `embeddings.1`, …"),
  prefix: z.string().default("").describe("Text to strip from the start of the tensors' names."),
  pass_tokens: z.int().min(4).max(MAX_PASS_TOKENS).default(DEFAULT_PASS_TOKENS)
    .describe("The tokens that go through the network at once, and the most in one world."),
  repeat: count(
    1_000_000,
    1,
    "How many times the batch is run and timed, after one run to warm up.",
  ),
  seed: seedKey(),
  histogram: z.strictObject({
    bins: count(MAX_BINS, 16, "The number of equal bins."),
    min: z.number().describe("Where the first bin starts. It also takes smaller values."),
    max: z.number().describe("Where the last bin ends. It also takes larger values."),
  }).refine(({ min, max }) => min < max, "expected min below max").optional()
    .describe("Adds a histogram of Q over the worlds to the result."),
  random_model: z.strictObject({
    width: count(1024, 64, "The width of a token."),
    heads: count(256, 4, "The number of attention heads. It must divide the width."),
    layers: count(12, 2, "The number of encoder layers."),
    feed_forward: count(4096, 128, "The width inside the feed-forward block."),
  }).prefault({}).describe("The model to make when `model` is left out."),
  random_batch: z.strictObject({
    length: count(MAX_PASS_TOKENS, 32, "The tokens in a world."),
    decisions: count(2 ** 20, 4, "The number of decisions."),
    worlds: count(2 ** 19, 25, "The worlds of each decision."),
    actions: count(256, 7, "The actions of each world."),
  }).prefault({}).describe("The batch to make when `batch` is left out."),
});

type Config = z.infer<typeof schema>;

export interface OracleRun {
  readonly shape: OracleShape;
  readonly q: number[][];
  readonly value: number[];
  readonly mean: number[][];
  readonly variance: number[][];
  readonly meanValue: number[];
  readonly histogram?: number[][][];
  readonly batches: number;
  readonly secondsPerBatch: number;
}

async function loadOracle(config: Config, { gpu, files }: WorkloadContext): Promise<Oracle> {
  const { model, heads, embeddings, prefix, seed } = config;
  const { feed_forward: feedForward, ...sizes } = config.random_model;
  const file = model === undefined
    ? randomModel({ ...sizes, feedForward, vocabularies: SAMPLE_VOCABULARIES }, seed)
    : await files.read(model, MAX_MODEL_BYTES);
  const running = { synchronous: !config.async, passTokens: config.pass_tokens };
  const options = { heads, embeddings, prefix, ...running };
  return await within(model ?? "random_model", () => Oracle.load(gpu, file, options));
}

function inRows<T>(values: Iterable<T>, rows: number): T[][] {
  const flat = [...values];
  const size = flat.length / rows;
  return Array.from({ length: rows }, (_, row) => flat.slice(row * size, (row + 1) * size));
}

function nested(result: OracleResult): Omit<OracleRun, "shape" | "batches" | "secondsPerBatch"> {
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
  progress.status("loading the model");
  using oracle = await loadOracle(config, context);
  const { shape, ignoredTensors: ignored } = oracle;
  if (ignored.length > 0) {
    progress.log(
      `Tensors not used: ${ignored.slice(0, 8).join(", ")}${ignored.length > 8 ? ", …" : ""}`,
    );
  }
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
  return { shape, ...nested(last), batches, secondsPerBatch };
}

export const oracleWorkload: Workload<Config, OracleRun> = { schema, run };
