/** Finds the model's shape and weights in a safetensors file, under PyTorch's names. */
import { alignUp } from "../../gpu/buffer.ts";
import { InputError, requireInteger } from "../../gpu/errors.ts";
import { checkOptions, listOf, type Rules, TEXT, whole } from "../../gpu/options.ts";
import type { OracleEncoder, OracleShape } from "../batch.ts";
import { COLUMN_UNIT } from "../network/geometry.ts";
import { Checkpoint } from "./checkpoint.ts";
import {
  ENCODER_RULES,
  encoderSettings,
  finalNormEpsilon,
  headCount,
  MAX_HEADS,
} from "./encoder_settings.ts";
import { readSafetensors, showShape } from "./safetensors.ts";
import { isPositionTable } from "./tensor_names.ts";

/** What a model file does not always say about itself. These win over its metadata. */
export interface OracleModelOptions extends Partial<OracleEncoder> {
  /**
   * The number of attention heads.
   *
   * @default `heads` in the file's metadata
   */
  readonly heads?: number;
  /**
   * The embedding table of each feature, in order.
   *
   * @default ["embeddings.0", "embeddings.1", …]
   */
  readonly embeddings?: readonly string[];
  /**
   * Text to strip from the start of the tensors' names, beyond the usual wrappers.
   *
   * @default ""
   */
  readonly prefix?: string;
  /** The table of positions, if it has none of the usual names. */
  readonly positions?: string;
  /**
   * Tensors, or whole modules, that play no part in the answers.
   *
   * @default []
   */
  readonly ignore?: readonly string[];
}

export const MODEL_RULES: Rules<OracleModelOptions> = {
  ...ENCODER_RULES,
  heads: whole(1, MAX_HEADS),
  embeddings: listOf(TEXT),
  prefix: TEXT,
  positions: TEXT,
  ignore: listOf(TEXT),
};

/** As in `nn.Linear`, `weight` has a row for each output. A LayerNorm's is its gain. */
export interface Affine {
  readonly weight: Float32Array;
  readonly bias: Float32Array;
}

export interface Norm extends Affine {
  readonly epsilon: number;
}

export type Layer =
  & Record<"inProj" | "outProj" | "linear1" | "linear2", Affine>
  & Record<"norm1" | "norm2", Norm>;

export interface Model {
  readonly shape: OracleShape;
  readonly encoder: OracleEncoder;
  readonly embeddings: readonly Float32Array[];
  readonly inputProj: Affine;
  /** `[positions, width]`, added to the projected tokens. */
  readonly positions: Float32Array | undefined;
  readonly layers: readonly Layer[];
  readonly finalNorm: Norm | undefined;
  readonly outputProj: Affine;
  readonly valueHead: Affine;
  readonly ignoredTensors: readonly string[];
  readonly assumptions: readonly string[];
}

const MAX_WIDTH = 4096;
const MAX_FEED_FORWARD = 8192;
const MAX_LAYERS = 256;
const MAX_FEATURES = 1024;
/** All vocabularies together, times the width: the floats in the projected embedding table. */
const MAX_TABLE_SIZE = 1 << 26;

function tableNames(checkpoint: Checkpoint, listed: readonly string[] | undefined): string[] {
  const count = listed?.length ?? checkpoint.count("embeddings");
  if (!listed && count === 0) {
    throw new InputError(
      'tensor "embeddings.0.weight" is missing; if the tables have other names, list them in embeddings',
    );
  }
  requireInteger("the number of embedding tables", count, [1, MAX_FEATURES]);
  return (listed ?? Array.from({ length: count }, (_, i) => `embeddings.${i}`))
    .map((name) => checkpoint.weightName(name));
}

/** A bias may be missing, unless `biased` says that the same one of another layer is there. */
function readAffine(checkpoint: Checkpoint, stem: string, shape: number[], biased = false): Affine {
  const bias = `${stem}bias`;
  const expected = biased || checkpoint.has(bias) || checkpoint.misplaces(bias);
  return {
    weight: checkpoint.values(`${stem}weight`, shape),
    bias: expected ? checkpoint.values(bias, [shape[0]]) : new Float32Array(shape[0]),
  };
}

function readLayers(checkpoint: Checkpoint, shape: OracleShape, epsilon: number): Layer[] {
  const { width, feedForward } = shape;
  const layers = Array.from({ length: shape.layers }, (_, index) => `transformer.layers.${index}.`);
  return layers.map((layer) => {
    const read = (stem: string, ...sizes: number[]): Affine => {
      const biased = layers.some((other) => checkpoint.has(`${other}${stem}bias`));
      return readAffine(checkpoint, layer + stem, sizes, biased);
    };
    return {
      inProj: read("self_attn.in_proj_", 3 * width, width),
      outProj: read("self_attn.out_proj.", width, width),
      linear1: read("linear1.", feedForward, width),
      linear2: read("linear2.", width, feedForward),
      norm1: { ...read("norm1.", width), epsilon },
      norm2: { ...read("norm2.", width), epsilon },
    };
  });
}

function readFinalNorm(
  checkpoint: Checkpoint,
  width: number,
  epsilons: { own: number | undefined; layers: number },
): Norm | undefined {
  const epsilon = epsilons.own ?? epsilons.layers;
  const stem = "transformer.norm.";
  if (checkpoint.has(`${stem}weight`)) return { ...readAffine(checkpoint, stem, [width]), epsilon };
  if (epsilons.own === undefined) return undefined;
  return { weight: new Float32Array(width).fill(1), bias: new Float32Array(width), epsilon };
}

/** Either axis for the batch may be there, as broadcasting needs it. */
function readPositions(checkpoint: Checkpoint, name: string, width: number): Float32Array {
  const shape = checkpoint.shape(name);
  const rows = shape.slice(0, -1).filter((size) => size !== 1);
  if (shape.at(-1) === width && rows.length === 1 && rows[0] > 0) return checkpoint.values(name);
  throw new InputError(
    `tensor "${name}" has shape ${showShape(shape)}, expected a table of [positions, ${width}]; ` +
      "if it plays no part in the answers, list it in ignore",
  );
}

export function readModel(file: Uint8Array, options: OracleModelOptions = {}): Model {
  options = checkOptions(options, MODEL_RULES);
  const safetensors = readSafetensors(file);
  const checkpoint = new Checkpoint(safetensors, options);
  const [width] = checkpoint.shape("input_proj.weight", ["width", "embedded width"]);
  requireInteger('the width, from "input_proj.weight",', width, [1, MAX_WIDTH]);
  const firstLinear = "transformer.layers.0.linear1.weight";
  const [feedForward] = checkpoint.shape(firstLinear, ["feed-forward width", width]);
  requireInteger(`the feed-forward width, from "${firstLinear}",`, feedForward, [
    1,
    MAX_FEED_FORWARD,
  ]);
  const layers = checkpoint.count("transformer.layers");
  requireInteger("the number of layers", layers, [1, MAX_LAYERS]);
  const heads = headCount(options.heads, safetensors.metadata, width);
  const { encoder, assumptions } = encoderSettings(options, safetensors.metadata);

  const tables = tableNames(checkpoint, options.embeddings).map((name) => {
    const [rows, columns] = checkpoint.shape(name, ["vocabulary", "embedding width"]);
    requireInteger(`the vocabulary of "${name}"`, rows, [1, MAX_TABLE_SIZE]);
    return { name, rows, columns };
  });
  const embeddings = tables.map(({ name }) => checkpoint.values(name));
  const guessed = options.positions === undefined && checkpoint.unused.find(isPositionTable);
  const positionName = guessed || options.positions && checkpoint.weightName(options.positions);
  const positions = positionName ? readPositions(checkpoint, positionName, width) : undefined;
  if (guessed) assumptions.push(`"${guessed}" is added to the output of input_proj`);

  const vocabularies = tables.map(({ rows }) => rows);
  const tableRows = vocabularies.reduce(
    (sum, rows) => sum + rows,
    (positions?.length ?? 0) / width,
  );
  const mostRows = Math.floor(MAX_TABLE_SIZE / alignUp(width, COLUMN_UNIT));
  requireInteger("the sum of the vocabularies", tableRows, [1, mostRows]);
  const embeddedWidth = tables.reduce((sum, { columns }) => sum + columns, 0);

  const shape = { vocabularies, width, heads, layers, feedForward };
  const epsilons = { own: finalNormEpsilon(safetensors.metadata), layers: encoder.layerNormEps };
  const weights = {
    inputProj: readAffine(checkpoint, "input_proj.", [width, embeddedWidth]),
    layers: readLayers(checkpoint, shape, encoder.layerNormEps),
    finalNorm: readFinalNorm(checkpoint, width, epsilons),
    outputProj: readAffine(checkpoint, "output_proj.", [1, width]),
    valueHead: readAffine(checkpoint, "value_head.", [1, width]),
  };
  if (weights.finalNorm && epsilons.own === undefined) {
    assumptions.push("the final norm has the layers' layer_norm_eps");
  }
  const ignoredTensors = checkpoint.leftOver();
  return { shape, encoder, embeddings, positions, ...weights, ignoredTensors, assumptions };
}

/** The rows of the table of positions, or none. */
export function positionCount({ positions, shape }: Model): number {
  return (positions?.length ?? 0) / shape.width;
}

/** The table rows that make up a token: one for each feature, and one for its position. */
export function featureCount({ positions, shape }: Model): number {
  return shape.vocabularies.length + (positions ? 1 : 0);
}
