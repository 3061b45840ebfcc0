/** The model in plain double-precision loops, as PyTorch defines it: no packing, folding or skipping. */
import { assert } from "@std/assert";
import type { OracleBatch } from "../../src/oracle/mod.ts";
import { decode, readSafetensors } from "../../src/oracle/safetensors.ts";

type Vector = number[];

const range = (length: number) => Array.from({ length }, (_, i) => i);
const sum = (values: Vector) => values.reduce((a, b) => a + b, 0);
const slice = (array: ArrayLike<number>, row: number, size: number) =>
  range(size).map((i) => array[row * size + i]);

function dot(vector: Vector, other: ArrayLike<number>, offset = 0) {
  let total = 0;
  for (let i = 0; i < vector.length; i++) total += vector[i] * other[offset + i];
  return total;
}

function attend(projected: Vector[], mask: Vector, heads: number) {
  const width = projected[0].length / 3;
  const size = width / heads;
  const keys = projected.filter((_, token) => mask[token] === 1);
  return projected.map((token) =>
    range(heads).flatMap((head) => {
      const query = slice(token, head, size);
      const scores = keys.map((key) => dot(query, key, width + head * size) / Math.sqrt(size));
      const peak = Math.max(...scores);
      const shares = scores.map((score) => Math.exp(score - peak));
      const total = sum(shares);
      return range(size).map((i) =>
        dot(shares, keys.map((key) => key[2 * width + head * size + i])) / total
      );
    })
  );
}

function loadTwin(file: Uint8Array) {
  const { tensors, metadata } = readSafetensors(file);
  const values = new Map([...tensors].map(([name, tensor]) => [name, decode(tensor)]));
  const tables = [...tensors.values()].filter(({ name }) => name.startsWith("embeddings."));
  const linear = (x: Vector, stem: string) => {
    const weight = values.get(`${stem}weight`)!;
    return Array.from(
      values.get(`${stem}bias`)!,
      (bias, row) => bias + dot(x, weight, row * x.length),
    );
  };
  const addNorm = (x: Vector, update: Vector, stem: string) => {
    const y = x.map((value, i) => value + update[i]);
    const mean = sum(y) / y.length;
    const deviation = Math.sqrt(sum(y.map((value) => (value - mean) ** 2)) / y.length + 1e-5);
    const [gain, bias] = [values.get(`${stem}weight`)!, values.get(`${stem}bias`)!];
    return y.map((value, i) => (value - mean) / deviation * gain[i] + bias[i]);
  };
  function encode(tokens: Vector[], mask: Vector) {
    let x = tokens.map((token) => {
      const parts = tables.map(({ name, shape }, i) =>
        slice(values.get(name)!, token[i], shape[1])
      );
      return linear(parts.flat(), "input_proj.");
    });
    for (let i = 0; values.has(`transformer.layers.${i}.norm1.bias`); i++) {
      const stem = `transformer.layers.${i}.`;
      const projected = x.map((token) => linear(token, `${stem}self_attn.in_proj_`));
      x = attend(projected, mask, Number(metadata.heads)).map((mixed, token) => {
        const y = addNorm(x[token], linear(mixed, `${stem}self_attn.out_proj.`), `${stem}norm1.`);
        const hidden = linear(y, `${stem}linear1.`).map((value) => Math.max(value, 0));
        return addNorm(y, linear(hidden, `${stem}linear2.`), `${stem}norm2.`);
      });
    }
    return x;
  }
  return { features: tables.length, encode, linear };
}

/** The weighted mean and variance of each column of `[rows, columns]`, for each decision. */
export function twinMoments(
  values: ArrayLike<number>,
  rows: number,
  { decisions = 1, weights }: OracleBatch,
) {
  const [worlds, columns] = [rows / decisions, values.length / rows];
  const cells = range(decisions).flatMap((decision) => {
    const own = weights ? slice(weights, decision, worlds) : Array(worlds).fill(1);
    return range(columns).map((column) => {
      const samples = range(worlds).map((world) =>
        values[(decision * worlds + world) * columns + column]
      );
      const mean = dot(own, samples) / sum(own);
      return { mean, variance: dot(own, samples.map((each) => (each - mean) ** 2)) / sum(own) };
    });
  });
  return { mean: cells.map(({ mean }) => mean), variance: cells.map(({ variance }) => variance) };
}

export function twin(file: Uint8Array, batch: OracleBatch) {
  const { features, encode, linear } = loadTwin(file);
  const { length, tokens, mask, actions } = batch;
  const rows = tokens.length / length / features;
  const [q, value]: Vector[] = [[], []];
  for (let row = 0; row < rows; row++) {
    const x = encode(
      range(length).map((token) => slice(tokens, row * length + token, features)),
      mask ? slice(mask, row, length) : Array(length).fill(1),
    );
    for (const at of slice(actions, row, actions.length / rows)) {
      q.push(...linear(x[at], "output_proj."));
    }
    value.push(...linear(x[0], "value_head."));
  }
  return {
    q,
    value,
    ...twinMoments(q, rows, batch),
    meanValue: twinMoments(value, rows, batch).mean,
  };
}

/** Compares every array that `expected` has, nested or flat. */
export function assertClose(actual: object, expected: object, tolerance = 2e-5) {
  const flat = (values: ArrayLike<unknown>) => Array.from(values).flat(2) as number[];
  for (const [key, values] of Object.entries(expected)) {
    const [found, wanted] = [flat(Reflect.get(actual, key)), flat(values)];
    assert(
      found.length === wanted.length,
      `${key} has ${found.length} values, not ${wanted.length}`,
    );
    const at = wanted.findIndex((value, i) => !(Math.abs(found[i] - value) <= tolerance));
    assert(at < 0, `${key}[${at}] is ${found[at]}, not ${wanted[at]}`);
  }
}
