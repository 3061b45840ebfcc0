/** What the oracle should answer, from the host's reference: no packing, folding or skipping. */
import { assert } from "@std/assert";
import { readModel } from "../../src/oracle/formats/model.ts";
import type { OracleBatch } from "../../src/oracle/mod.ts";
import { referenceScores } from "../../src/oracle/reference.ts";

type Vector = number[];

const range = (length: number) => Array.from({ length }, (_, i) => i);
const sum = (values: Vector) => values.reduce((a, b) => a + b, 0);
const slice = (array: ArrayLike<number>, row: number, size: number) =>
  range(size).map((i) => array[row * size + i]);

const dot = (a: Vector, b: Vector) => sum(a.map((value, i) => value * b[i]));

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
  const model = readModel(file);
  const features = model.embeddings.length;
  const { length, tokens, mask, actions } = batch;
  const rows = tokens.length / length / features;
  const [q, value]: Vector[] = [[], []];
  for (let row = 0; row < rows; row++) {
    const scores = referenceScores(
      model,
      range(length).map((token) => slice(tokens, row * length + token, features)),
      mask ? slice(mask, row, length) : undefined,
    );
    for (const at of slice(actions, row, actions.length / rows)) {
      q.push(scores[at].q);
    }
    value.push(scores[0].value);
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
