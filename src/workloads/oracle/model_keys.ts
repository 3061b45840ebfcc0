/** The keys that choose a model, for the workloads that have one. */
import { z } from "../../deps/zod.ts";
import { within } from "../../io/input_errors.ts";
import { ACTIVATIONS } from "../../oracle/formats/encoder_settings.ts";
import { MAX_PASS_TOKENS } from "../../oracle/network/scratch.ts";
import { digest } from "../../io/digest.ts";
import { Oracle, type OracleOptions } from "../../oracle/oracle.ts";
import { randomModel } from "../../oracle/random_inputs.ts";
import type { Fact } from "../../search/play/origin.ts";
import { pathKey, seedKey, type WorkloadContext } from "../workload.ts";

const MAX_MODEL_BYTES = 2 ** 31;
const NAMES_SHOWN = 8;

export function count(
  max: number,
  fallback: number,
  description: string,
): z.ZodDefault<z.ZodNumber> {
  return z.int().min(1).max(max).default(fallback).describe(description);
}

export const modelKeys = z.strictObject({
  model: pathKey("The model, as safetensors. Without it, a random one is made.").optional(),
  async: z.boolean().default(true)
    .describe("Prepares each batch while the one before it runs. The results are the same."),
  heads: z.int().min(1).optional()
    .describe("The number of attention heads. By default, `heads` in the model's metadata."),
  norm_first: z.boolean().optional()
    .describe("Whether the encoder is pre-norm. By default as the metadata says, or false."),
  activation: z.enum(ACTIVATIONS).optional()
    .describe("The feed-forward activation. By default as the metadata says, or `relu`."),
  layer_norm_eps: z.number().min(0).optional()
    .describe("The norms' epsilon. By default as the metadata says, or 1e-5."),
  embeddings: z.array(z.string().min(1)).min(1).optional()
    .describe("The embedding table of each feature. By default `embeddings.0`, `embeddings.1`, …"),
  positions: z.string().min(1).optional()
    .describe("The table of positions, if it has none of the usual names."),
  ignore: z.array(z.string().min(1)).optional()
    .describe("Tensors or modules that play no part in the answers."),
  prefix: z.string().default("").describe("Text to strip from the start of the tensors' names."),
  pass_tokens: z.int().min(4).max(MAX_PASS_TOKENS).optional()
    .describe("The most tokens in a pass or a world. By default passes grow from 4,096."),
  weights: z.enum(["f32", "f16"]).default("f32")
    .describe("How the layers' matrices are kept on the device. f16 halves them, and rounds them."),
  seed: seedKey(),
  random_model: z.strictObject({
    width: count(1024, 64, "The width of a token."),
    heads: count(256, 4, "The number of attention heads. It must divide the width."),
    layers: count(12, 2, "The number of encoder layers."),
    feed_forward: count(4096, 128, "The width inside the feed-forward block."),
  }).prefault({}).describe("The model to make when `model` is left out."),
});

type ModelConfig = z.infer<typeof modelKeys>;

/** What a result says about the model that gave it. */
export type ModelFacts = Pick<Oracle, "shape" | "encoder" | "assumptions" | "ignoredTensors">;

export function factsOf({ shape, encoder, assumptions, ignoredTensors }: Oracle): ModelFacts {
  return { shape, encoder, assumptions, ignoredTensors };
}

/** The model's file, or else a random one with these vocabularies. */
export async function modelFile(
  { model, random_model: { feed_forward: feedForward, ...sizes }, seed }: ModelConfig,
  { files }: WorkloadContext,
  vocabularies: readonly number[],
): Promise<Uint8Array<ArrayBuffer>> {
  if (model !== undefined) return await files.read(model, MAX_MODEL_BYTES);
  return randomModel({ ...sizes, feedForward, vocabularies }, seed);
}

/** Loads the model, and tells the user what was assumed and what was left out. */
export async function loadOracle(
  config: ModelConfig,
  { gpu, progress }: WorkloadContext,
  { file, ...options }: OracleOptions & { file: Uint8Array },
): Promise<Oracle> {
  const { heads, embeddings, positions, ignore, prefix, activation } = config;
  progress.status("loading the model");
  const oracle = await within(config.model ?? "random_model", () =>
    Oracle.load(gpu, file, {
      heads,
      embeddings,
      positions,
      ignore,
      prefix,
      activation,
      ...options,
      normFirst: config.norm_first,
      layerNormEps: config.layer_norm_eps,
      synchronous: !config.async,
      passTokens: config.pass_tokens,
      weights: config.weights,
    }));
  const { assumptions, ignoredTensors: ignored } = oracle;
  if (assumptions.length > 0) {
    progress.log(`The model's file does not say, so this run assumes: ${assumptions.join("; ")}.`);
  }
  if (ignored.length > 0) {
    const more = ignored.length > NAMES_SHOWN ? ", …" : "";
    progress.log(`Tensors not used: ${ignored.slice(0, NAMES_SHOWN).join(", ")}${more}`);
  }
  return oracle;
}

/** Tells models apart, and also one file under other settings. */
export async function fingerprint(
  file: Uint8Array<ArrayBuffer>,
  { shape, encoder, ignoredTensors }: Oracle,
  { embeddings }: ModelConfig,
): Promise<Fact> {
  const settings = [shape.heads, encoder.normFirst, encoder.activation, encoder.layerNormEps];
  const contents = await digest(file);
  const nameWith = async (tables?: readonly string[]): Promise<string> => {
    const text = [...settings, tables, ignoredTensors.toSorted()].join(" ");
    return `${contents}-${await digest(new TextEncoder().encode(text))}`;
  };
  const usual = (embeddings ?? []).every((name, index) =>
    name.replace(/\.weight$/, "") === `embeddings.${index}`
  );
  const asGiven = await nameWith(embeddings);
  // Older files have the usual names in their fingerprint, if those were spelt out.
  return { value: usual ? await nameWith() : asGiven, alsoMatches: (saved) => saved === asGiven };
}
