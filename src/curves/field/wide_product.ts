/**
 * Generates Montgomery products for devices with 64-bit integers. A product of two widened i32 is one
 * instruction on x86 and on NVIDIA's GPUs. Factors and results are carried, and wide_writer.ts has
 * the bounds.
 */
import { range } from "./field.ts";
import type { LimbField } from "./limbs.ts";
import { type Row, WideWriter } from "./wide_writer.ts";

interface Signature {
  readonly name: string;
  readonly type: string;
  /** The function returns the sum of this many products, with one reduction. */
  readonly pairs: number;
}

function functionOf(
  { lines }: WideWriter,
  { name, type, factors }: { name: string; type: string; factors: readonly string[] },
  result: string,
): string {
  const body = [...lines, `return ${result};`].join("\n  ");
  const parameters = factors.map((factor) => `${factor}: ${type}`).join(", ");
  return `fn ${name}(${parameters}) -> ${type} {\n  ${body}\n}`;
}

function namesOf(pairs: number): string[][] {
  return range(pairs).map((pair) => [`a${pair}`, `b${pair}`]);
}

export function wideProduct(field: LimbField, { name, type, pairs }: Signature): string {
  const [writer, names] = [new WideWriter(field), namesOf(pairs)];
  const columns = writer.multiply(names.map((pair) => pair.map((factor) => writer.widen(factor))));
  return functionOf(writer, { name, type, factors: names.flat() }, writer.reduce(columns, type));
}

export function wideSquare(field: LimbField, { name, type }: Omit<Signature, "pairs">): string {
  const writer = new WideWriter(field);
  const result = writer.reduce(writer.square("a"), type);
  return functionOf(writer, { name, type, factors: ["a"] }, result);
}

/**
 * The same for a `type` of two Fq, `re` and `im`. Karatsuba's sums are taken on the columns, so each
 * pair costs three products, and the whole two reductions.
 */
export function wideComplexProduct(field: LimbField, { name, type, pairs }: Signature): string {
  const [writer, names] = [new WideWriter(field), namesOf(pairs)];
  const productOf = (...parts: string[]): Row => {
    const widen = (factor: string): Row => writer.widen(...parts.map((p) => `${factor}.${p}`));
    return writer.multiply(names.map((pair) => pair.map(widen)));
  };
  const [reals, imaginaries] = [productOf("re"), productOf("im")];
  const re = writer.reduce(writer.subtract(reals, imaginaries), "Fq");
  const im = writer.reduce(writer.subtract(productOf("re", "im"), reals, imaginaries), "Fq");
  return functionOf(writer, { name, type, factors: names.flat() }, `${type}(${re}, ${im})`);
}
