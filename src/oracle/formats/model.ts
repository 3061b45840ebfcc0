/** Finds the model's shape and weights in a safetensors file, under PyTorch's names. */
import { alignUp } from "../../gpu/buffer.ts";
import { InputError, requireInteger } from "../../gpu/errors.ts";
import type { OracleShape } from "../batch.ts";
import { COLUMN_UNIT } from "../network/geometry.ts";
import { Checkpoint } from "./checkpoint.ts";
import { readSafetensors } from "./safetensors.ts";

/** What a model file does not always say about itself. */
export interface OracleModelOptions {
  /** The number of attention heads. By default it is `heads` in the file's metadata. */
  readonly heads?: number;
  /** The embedding table of each feature, in order. By default `embeddings.0`, `embeddings.1`, … */
  readonly embeddings?: readonly string[];
  /** Text to strip from the start of the tensors' names, such as `"module."`. */
  readonly prefix?: string;
}

/** As in `nn.Linear`, `weight` has a row for each output. A LayerNorm's is its gain. */
export interface Affine {
  readonly weight: Float32Array;
  readonly bias: Float32Array;
}

export type Layer = Record<
  "inProj" | "outProj" | "linear1" | "linear2" | "norm1" | "norm2",
  Affine
>;

export interface Model {
  readonly shape: OracleShape;
  readonly embeddings: readonly Float32Array[];
  readonly inputProj: Affine;
  readonly layers: readonly Layer[];
  readonly outputProj: Affine;
  readonly valueHead: Affine;
  readonly ignoredTensors: readonly string[];
}

const MAX_WIDTH = 4096;
const MAX_FEED_FORWARD = 8192;
const MAX_HEADS = 256;
const MAX_LAYERS = 256;
const MAX_FEATURES = 1024;
/** All vocabularies together, times the width: the floats in the projected embedding table. */
const MAX_TABLE_SIZE = 1 << 26;

function headCount(given: number | undefined, stored: unknown, width: number): number {
  if (given === undefined && stored === undefined) {
    throw new InputError('the file\'s metadata has no "heads", so set heads to the head count');
  }
  if (given === undefined && (typeof stored === "object" || !/^\s*\d+\s*$/.test(`${stored}`))) {
    const found = typeof stored === "string" ? `, found "${stored.slice(0, 40)}"` : "";
    throw new InputError(`"heads" in the file's metadata must be a whole number${found}`);
  }
  const heads = given ?? Number(stored);
  requireInteger("heads", heads, [1, MAX_HEADS]);
  if (width % heads === 0) return heads;
  throw new InputError(`heads must divide the width of ${width}, found ${heads}`);
}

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

function readAffine(checkpoint: Checkpoint, stem: string, shape: number[]): Affine {
  return {
    weight: checkpoint.values(`${stem}weight`, shape),
    bias: checkpoint.values(`${stem}bias`, [shape[0]]),
  };
}

function readLayer(checkpoint: Checkpoint, index: number, shape: OracleShape): Layer {
  const { width, feedForward } = shape;
  const read = (stem: string, ...sizes: number[]): Affine =>
    readAffine(checkpoint, `transformer.layers.${index}.${stem}`, sizes);
  return {
    inProj: read("self_attn.in_proj_", 3 * width, width),
    outProj: read("self_attn.out_proj.", width, width),
    linear1: read("linear1.", feedForward, width),
    linear2: read("linear2.", width, feedForward),
    norm1: read("norm1.", width),
    norm2: read("norm2.", width),
  };
}

/** A final norm or extra key biases would change every answer, so they cannot be passed over. */
function requireStockEncoder(unused: readonly string[]): void {
  const extra = unused.find((name) => name.startsWith("transformer."));
  if (!extra) return;
  throw new InputError(`tensor "${extra}" is not part of the encoder that the oracle runs`);
}

export function readModel(file: Uint8Array, options: OracleModelOptions = {}): Model {
  const safetensors = readSafetensors(file);
  const checkpoint = new Checkpoint(safetensors, options.prefix ?? "");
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
  const heads = headCount(options.heads, safetensors.metadata.heads, width);

  const tables = tableNames(checkpoint, options.embeddings).map((name) => {
    const [rows, columns] = checkpoint.shape(name, ["vocabulary", "embedding width"]);
    requireInteger(`the vocabulary of "${name}"`, rows, [1, MAX_TABLE_SIZE]);
    return { name, rows, columns };
  });
  const vocabularies = tables.map(({ rows }) => rows);
  const tableRows = vocabularies.reduce((sum, rows) => sum + rows);
  const mostRows = Math.floor(MAX_TABLE_SIZE / alignUp(width, COLUMN_UNIT));
  requireInteger("the sum of the vocabularies", tableRows, [1, mostRows]);
  const embeddedWidth = tables.reduce((sum, { columns }) => sum + columns, 0);

  const shape = { vocabularies, width, heads, layers, feedForward };
  const weights = {
    inputProj: readAffine(checkpoint, "input_proj.", [width, embeddedWidth]),
    embeddings: tables.map(({ name, rows, columns }) => checkpoint.values(name, [rows, columns])),
    layers: Array.from({ length: layers }, (_, index) => readLayer(checkpoint, index, shape)),
    outputProj: readAffine(checkpoint, "output_proj.", [1, width]),
    valueHead: readAffine(checkpoint, "value_head.", [1, width]),
  };
  requireStockEncoder(checkpoint.unused);
  return { shape, ...weights, ignoredTensors: [...checkpoint.unused, ...checkpoint.outside] };
}
