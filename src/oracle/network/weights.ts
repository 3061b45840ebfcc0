/** Rearranges PyTorch's weights for the kernels and uploads them. */
import type { OracleShape } from "../batch.ts";
import { type Layer, type Model, type Norm, positionCount } from "../formats/model.ts";
import { headLayout, MAX_TEXTURE_SIDE } from "./geometry.ts";
import { type HostLinear, hostLinear, joined, transposed } from "./product.ts";
import { HostMatrix, type Matrix, type Precision, type Textures } from "./textures.ts";

/** The weights, with the bias beside them. */
export interface Linear {
  readonly weights: Matrix;
}

/** A projection of the embedded tokens, worked out ahead for every value of every feature. */
export interface Lookup {
  readonly table: Matrix;
}

export interface LayerWeights {
  readonly query: Linear | Lookup;
  readonly keyValue: Linear | Lookup;
  readonly outProj: Linear;
  readonly linear1: Linear;
  readonly linear2: Linear;
  readonly norm1: Matrix;
  readonly norm2: Matrix;
}

export interface Weights {
  readonly embedding: Lookup;
  readonly layers: readonly LayerWeights[];
  readonly finalNorm: Matrix | undefined;
  readonly heads: Matrix;
}

/**
 * The host spends at most about this many multiplications on precomputing the first layer's
 * projections as lookup tables.
 */
const MAX_FOLDING_PRODUCTS = 1 << 27;
const MAX_FOLDED_WIDTH = 1024;

type AttentionWeights = Record<"query" | "keyValue" | "outProj", HostLinear>;

/** Splits `in_proj`, pads each head to whole texels, and puts 1/√d into the queries. */
function attentionWeights({ inProj, outProj }: Layer, shape: OracleShape): AttentionWeights {
  const { width } = shape;
  const { texels, columns } = headLayout(shape);
  const headWidth = width / shape.heads;
  const place = (i: number): number => Math.floor(i / headWidth) * 4 * texels + i % headWidth;
  const [query, keyValue] = [hostLinear(width, columns), hostLinear(width, 2 * columns)];
  const parts = [[query, 0, headWidth ** -0.5], [keyValue, 0, 1], [keyValue, columns, 1]] as const;
  parts.forEach(([{ weights, bias }, offset, scale], part) => {
    for (let i = 0; i < width; i++) {
      const [from, to] = [part * width + i, offset + place(i)];
      bias.values[to] = scale * inProj.bias[from];
      for (let input = 0; input < width; input++) {
        weights.values[input * weights.pitch + to] = scale * inProj.weight[from * width + input];
      }
    }
  });
  return { query, keyValue, outProj: transposed(outProj, columns, place) };
}

function addScaled(sums: Float64Array, row: Float32Array, factor: number): void {
  for (let i = 0; i < sums.length; i++) sums[i] += factor * row[i];
}

/** A part of a row of inputs that starts at input `first`. */
interface Segment {
  readonly values: ArrayLike<number>;
  readonly first: number;
}

/**
 * Applies a projection to each row of a table. A token sums one row for each feature, so the bias
 * goes to the rows of the first feature alone.
 */
function projectTable(
  vocabularies: readonly number[],
  { weights, bias }: HostLinear,
  segment: (feature: number, value: number, row: number) => Segment,
): HostMatrix {
  const table = new HostMatrix(vocabularies.reduce((sum, rows) => sum + rows), weights.columns);
  const sums = new Float64Array(weights.columns);
  let row = 0;
  vocabularies.forEach((vocabulary, feature) => {
    for (let value = 0; value < vocabulary; value++, row++) {
      const { values, first } = segment(feature, value, row);
      sums.fill(0);
      if (feature === 0) addScaled(sums, bias.values, 1);
      for (let i = 0; i < values.length; i++) addScaled(sums, weights.row(first + i), values[i]);
      table.row(row).set(sums);
    }
  });
  return table;
}

function embeddingTable({ shape, embeddings, inputProj, positions }: Model): HostMatrix {
  const widths = embeddings.map(({ length }, feature) => length / shape.vocabularies[feature]);
  let next = 0;
  const firsts = widths.map((width) => (next += width) - width);
  const table = projectTable(shape.vocabularies, transposed(inputProj), (feature, value) => ({
    values: embeddings[feature].subarray(value * widths[feature], (value + 1) * widths[feature]),
    first: firsts[feature],
  }));
  if (!positions) return table;
  // A token's position is one more feature, whose rows need no projection.
  const { width } = shape;
  const longer = new HostMatrix(table.rows + positions.length / width, width);
  longer.values.set(table.values);
  for (let at = 0; at < positions.length; at += width) {
    longer.row(table.rows + at / width).set(positions.subarray(at, at + width));
  }
  return longer;
}

/** Wraps a table with more rows than a texture allows into further columns. */
function wrapped(table: HostMatrix): HostMatrix {
  const bands = Math.ceil(table.rows / MAX_TEXTURE_SIDE);
  if (bands === 1) return table;
  const result = new HostMatrix(MAX_TEXTURE_SIDE, bands * table.pitch);
  for (let row = 0; row < table.rows; row++) {
    const band = Math.floor(row / MAX_TEXTURE_SIDE);
    result.row(row % MAX_TEXTURE_SIDE).set(table.row(row), band * table.pitch);
  }
  return result;
}

/** A lookup costs the device a load for each feature, and the host a product for each table row. */
function worthFolding(shape: OracleShape, tableRows: number): boolean {
  const { width, vocabularies } = shape;
  const products = 3 * tableRows * width * headLayout(shape).columns;
  return 8 * vocabularies.length <= width && width <= MAX_FOLDED_WIDTH &&
    products <= MAX_FOLDING_PRODUCTS;
}

export function uploadWeights(model: Model, textures: Textures, precision: Precision): Weights {
  const { shape, outputProj, valueHead } = model;
  const embedded = embeddingTable(model);
  const ofRows = (...rows: ArrayLike<number>[]): Matrix => textures.upload(HostMatrix.ofRows(rows));
  const lookup = (table: HostMatrix): Lookup => ({ table: textures.upload(wrapped(table)) });
  const linear = (host: HostLinear): Linear => ({
    weights: textures.upload(joined(host), precision),
  });
  const norm = ({ weight, bias, epsilon }: Norm): Matrix => ofRows(weight, bias, [epsilon]);
  const vocabularies = [...shape.vocabularies, positionCount(model)];
  // Unless norms come first, only linear maps lie before the first layer's projections.
  const folded = (projection: HostLinear): Lookup =>
    lookup(projectTable(vocabularies, projection, (_feature, _value, row) => (
      { values: embedded.row(row).subarray(0, shape.width), first: 0 }
    )));

  const layers = model.layers.map((layer, index): LayerWeights => {
    const { query, keyValue, outProj } = attentionWeights(layer, shape);
    const fold = index === 0 && !model.encoder.normFirst && worthFolding(shape, embedded.rows);
    return {
      // The last layer's queries come from the gathered tokens, which have no features.
      query: fold && shape.layers > 1 ? folded(query) : linear(query),
      keyValue: fold ? folded(keyValue) : linear(keyValue),
      outProj: linear(outProj),
      linear1: linear(transposed(layer.linear1)),
      linear2: linear(transposed(layer.linear2)),
      norm1: norm(layer.norm1),
      norm2: norm(layer.norm2),
    };
  });
  const biases = [outputProj.bias[0], valueHead.bias[0]];
  return {
    embedding: lookup(embedded),
    layers,
    finalNorm: model.finalNorm && norm(model.finalNorm),
    heads: ofRows(outputProj.weight, valueHead.weight, biases),
  };
}
