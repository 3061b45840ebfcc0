import { InputError } from "../../gpu/errors.ts";
import { suggest } from "../../io/input_errors.ts";
import type { OracleBatch } from "../batch.ts";
import { requireWithinLimits } from "../batching/batch_sizes.ts";
import { decode, readSafetensors, requireShape, type Tensor } from "./safetensors.ts";

const NAMES = ["tokens", "actions", "mask", "weights"];

function decisionsOf(weights: Tensor, rows: number): number {
  const decisions = weights.shape.length === 1 ? 1 : weights.shape[0];
  const worlds = rows % decisions === 0 ? rows / decisions : -1;
  if (weights.shape.length === 1) requireShape(weights, [rows]);
  else if (weights.shape.length !== 2 || weights.shape[1] !== worlds) {
    throw new InputError(
      `tensor "weights" has shape [${weights.shape.join(", ")}], ` +
        `expected [decisions, worlds] with ${rows} in all`,
    );
  }
  return decisions;
}

/** Reads `tokens`, `actions` and, if they are there, `mask` and `weights`. */
export function readBatchFile(file: Uint8Array, features: number): OracleBatch {
  const { tensors } = readSafetensors(file);
  const others = [...tensors.keys()].filter((name) => !NAMES.includes(name));
  const [tokens, actions, mask, weights] = NAMES.map((name, index) => {
    const tensor = tensors.get(name);
    // Passing over a misspelt mask or weights would give wrong answers and no error.
    const misspelt = others.find((other) => other.endsWith(`_${name}`) || suggest(other, [name]));
    if (tensor || (index >= 2 && !misspelt)) return tensor;
    throw new InputError(
      `tensor "${name}" is missing${misspelt ? `; the file has "${misspelt}"` : ""}`,
    );
  }) as [Tensor, Tensor, Tensor?, Tensor?];
  requireShape(tokens, ["rows", "length", features]);
  const [rows, length] = tokens.shape;
  requireShape(actions, [rows, "actions"]);
  requireWithinLimits({ rows, length, features, actions: actions.shape[1] });
  if (mask) requireShape(mask, [rows, length]);
  return {
    length,
    decisions: weights ? decisionsOf(weights, rows) : 1,
    tokens: decode(tokens),
    actions: decode(actions),
    mask: mask && decode(mask),
    weights: weights && decode(weights),
  };
}
