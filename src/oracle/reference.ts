/** The model in plain double-precision loops, as PyTorch defines it. It only checks the kernels. */
import type { Affine, Model } from "./formats/model.ts";

type Vector = readonly number[];

function sum(values: Vector): number {
  return values.reduce((total, value) => total + value, 0);
}

function dot(vector: Vector, other: ArrayLike<number>, offset = 0): number {
  let total = 0;
  for (let i = 0; i < vector.length; i++) total += vector[i] * other[offset + i];
  return total;
}

function linear(x: Vector, { weight, bias }: Affine): Vector {
  return Array.from(bias, (offset, row) => offset + dot(x, weight, row * x.length));
}

function addNorm(x: Vector, update: Vector, { weight, bias }: Affine): Vector {
  const y = x.map((value, i) => value + update[i]);
  const mean = sum(y) / y.length;
  const deviation = Math.sqrt(sum(y.map((value) => (value - mean) ** 2)) / y.length + 1e-5);
  return y.map((value, i) => (value - mean) / deviation * weight[i] + bias[i]);
}

/** Each of the vectors holds a token's query, key and value, one after another. */
function attend(token: Vector, context: readonly Vector[], heads: number): Vector {
  const width = token.length / 3;
  const size = width / heads;
  return Array.from({ length: heads }, (_, head) => {
    const query = token.slice(head * size, (head + 1) * size);
    const scores = context.map((other) => dot(query, other, width + head * size) / Math.sqrt(size));
    const peak = Math.max(...scores);
    const shares = scores.map((score) => Math.exp(score - peak));
    const values = (i: number): Vector =>
      context.map((other) => other[2 * width + head * size + i]);
    return query.map((_, i) => dot(shares, values(i)) / sum(shares));
  }).flat();
}

/** Both heads' outputs at every token of one world. `mask` is 0 where a token is padding. */
export function referenceScores(
  { shape, embeddings, inputProj, layers, outputProj, valueHead }: Model,
  tokens: readonly Vector[],
  mask: Vector = tokens.map(() => 1),
): { q: number; value: number }[] {
  let rows = tokens.map((features) => {
    const parts = embeddings.flatMap((table, i) => {
      const size = table.length / shape.vocabularies[i];
      return [...table.subarray(features[i] * size, (features[i] + 1) * size)];
    });
    return linear(parts, inputProj);
  });
  for (const { inProj, outProj, norm1, linear1, linear2, norm2 } of layers) {
    const projected = rows.map((x) => linear(x, inProj));
    const context = projected.filter((_, token) => mask[token] === 1);
    rows = rows.map((x, token) => {
      const y = addNorm(x, linear(attend(projected[token], context, shape.heads), outProj), norm1);
      const hidden = linear(y, linear1).map((value) => Math.max(value, 0));
      return addNorm(y, linear(hidden, linear2), norm2);
    });
  }
  return rows.map((x) => ({ q: linear(x, outputProj)[0], value: linear(x, valueHead)[0] }));
}
