/** Works out a batch's sizes from its arrays, and holds them to the limits. */
import { InputError, requireInteger } from "../../gpu/errors.ts";
import type { OracleBatch, OracleHistogram } from "../batch.ts";

export interface BatchSizes {
  readonly rows: number;
  readonly decisions: number;
  readonly actions: number;
}

// These keep every array within one binding, and every loop within llvmpipe's iteration limit.
const MAX_WORLDS = 1 << 19;
const MAX_TOKENS = 1 << 21;
const MAX_ELEMENTS = 1 << 24;
const MAX_CELLS = 1 << 20;
export const MAX_BINS = 4096;

function requireLength(name: string, array: ArrayLike<number> | undefined, shape: number[]): void {
  const expected = shape.reduce((product, size) => product * size);
  if (array === undefined || array.length === expected) return;
  throw new InputError(`${name} has ${array.length} elements, expected ${shape.join(" × ")}`);
}

function requireHistogram({ bins, min, max }: OracleHistogram): void {
  requireInteger("histogram.bins", bins, [1, MAX_BINS]);
  const [low, high] = [Math.fround(min), Math.fround(max)];
  const scale = Math.fround(bins / (high - low));
  if (scale > 0 && scale < Infinity) return;
  throw new InputError(`histogram needs a finite min below its max, found ${min} and ${max}`);
}

export function requireWithinLimits(
  { rows, length, features, actions }: Record<"rows" | "length" | "features" | "actions", number>,
): void {
  requireInteger("rows × length", rows * length, [1, MAX_TOKENS]);
  requireInteger("rows × length × features", rows * length * features, [1, MAX_ELEMENTS]);
  requireInteger("rows × actions", rows * actions, [0, MAX_ELEMENTS]);
}

export function batchSizes(batch: OracleBatch, features: number, longest: number): BatchSizes {
  const { length, tokens, decisions = 1, histogram } = batch;
  requireInteger("length, the number of tokens in a world,", length, [1, longest]);
  const rows = tokens?.length / (length * features);
  if (!Number.isInteger(rows) || rows === 0) {
    throw new InputError(
      `tokens has ${tokens?.length} elements, ` +
        `expected one or more rows of ${length} tokens × ${features} features`,
    );
  }
  requireInteger("decisions", decisions, [1, rows]);
  if (rows % decisions !== 0) {
    throw new InputError(`${rows} rows cannot be shared equally by ${decisions} decisions`);
  }
  requireInteger("the number of worlds in a decision", rows / decisions, [1, MAX_WORLDS]);
  const actions = batch.actions?.length / rows;
  if (!Number.isInteger(actions)) {
    throw new InputError(
      `actions has ${batch.actions?.length} elements, expected a multiple of the ${rows} rows`,
    );
  }
  requireWithinLimits({ rows, length, features, actions });
  requireInteger("decisions × (actions + 1)", decisions * (actions + 1), [1, MAX_CELLS]);
  requireLength("mask", batch.mask, [rows, length]);
  requireLength("weights", batch.weights, [decisions, rows / decisions]);
  if (histogram) {
    requireHistogram(histogram);
    const bins = decisions * actions * histogram.bins;
    requireInteger("decisions × actions × bins", bins, [0, MAX_ELEMENTS]);
  }
  return { rows, decisions, actions };
}
