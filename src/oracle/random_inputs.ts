/** Seeded models and batches, for running the oracle without a checkpoint. */
import { seededRandom } from "../runtime/random.ts";
import type { OracleBatch, OracleShape } from "./batch.ts";
import { requireWithinLimits } from "./batching/batch_sizes.ts";
import { type TensorData, writeSafetensors } from "./formats/write_safetensors.ts";

export interface BatchShape {
  readonly length: number;
  readonly decisions: number;
  readonly worlds: number;
  readonly actions: number;
}

/** Twelve small features, as the tiles of a trick-taking game have. */
export const SAMPLE_VOCABULARIES: readonly number[] = [7, 7, 2, 3, 8, 4, 2, 2, 2, 8, 10, 4];

/** What doctor's checks share, so that its kernels are compiled once. */
export const SMALL_MODEL: OracleShape = {
  vocabularies: [3, 5],
  width: 32,
  heads: 2,
  layers: 3,
  feedForward: 70,
};

const MAX_PADDING = 3;

export function randomTensors(
  shape: OracleShape,
  seed: number,
  embeddingWidth = Math.ceil(shape.width / 8),
): Record<string, TensorData> {
  const { vocabularies, width, layers, feedForward } = shape;
  const random = seededRandom(seed);
  const tensors: Record<string, TensorData> = {};
  const add = (name: string, sizes: number[], [centre, spread]: [number, number]): void => {
    const data = new Float32Array(sizes.reduce((product, size) => product * size))
      .map(() => centre + spread * (random() / 2 ** 31 - 1));
    tensors[name] = { dtype: "F32", shape: sizes, data };
  };
  const addAffine = (stem: string, outputs: number, inputs?: number): void => {
    if (inputs === undefined) add(`${stem}weight`, [outputs], [1, 0.1]);
    else add(`${stem}weight`, [outputs, inputs], [0, Math.sqrt(3 / inputs)]);
    add(`${stem}bias`, [outputs], [0, 0.1]);
  };
  vocabularies.forEach((rows, i) => add(`embeddings.${i}.weight`, [rows, embeddingWidth], [0, 2]));
  addAffine("input_proj.", width, vocabularies.length * embeddingWidth);
  for (let layer = 0; layer < layers; layer++) {
    const stem = `transformer.layers.${layer}`;
    addAffine(`${stem}.self_attn.in_proj_`, 3 * width, width);
    addAffine(`${stem}.self_attn.out_proj.`, width, width);
    addAffine(`${stem}.linear1.`, feedForward, width);
    addAffine(`${stem}.linear2.`, width, feedForward);
    addAffine(`${stem}.norm1.`, width);
    addAffine(`${stem}.norm2.`, width);
  }
  addAffine("output_proj.", 1, width);
  addAffine("value_head.", 1, width);
  return tensors;
}

/** The bytes of a safetensors file. */
export function randomModel(shape: OracleShape, seed: number): Uint8Array<ArrayBuffer> {
  const encoder = { norm_first: "False", activation: "relu", layer_norm_eps: "1e-05" };
  return writeSafetensors(randomTensors(shape, seed), { heads: String(shape.heads), ...encoder });
}

/** Each world ends in up to three tokens of padding, at which no action points. */
export function randomBatch(
  vocabularies: readonly number[],
  { length, decisions, worlds, actions }: BatchShape,
  seed: number,
): OracleBatch {
  const random = seededRandom(seed);
  const [rows, features] = [decisions * worlds, vocabularies.length];
  requireWithinLimits({ rows, length, features, actions });
  const padding = Math.min(MAX_PADDING, length - 1);
  const mask = new Uint8Array(rows * length);
  for (let row = 0; row < rows; row++) {
    mask.fill(1, row * length, (row + 1) * length - random() % (padding + 1));
  }
  return {
    length,
    decisions,
    mask,
    tokens: new Int32Array(mask.length * features).map((_, i) =>
      random() % vocabularies[i % features]
    ),
    actions: new Int32Array(rows * actions).map(() => random() % (length - padding)),
    weights: new Float32Array(rows).map(() => (random() + 1) / 2 ** 32),
  };
}
