/**
 * Turns a block of terms into sums for the device.
 *
 * circom substitutes linear constraints away, and so repeats a long combination in every row that used
 * its signal: three times in each S-box of Poseidon. Rows that are equal, or opposite, have their
 * points added first, and their coefficients are then multiplied in only once.
 */
import { SCALAR_BYTES } from "../../../curves/bytes.ts";
import type { Plan } from "../device/group_device.ts";
import { sparsePlan } from "../device/sparse_plan.ts";
import { signed, SumList } from "../device/sum_list.ts";
import type { Coefficients } from "./coefficients.ts";
import { SHORT_TERM_WORDS } from "./matrices.ts";

export interface BlockPlan {
  /** Its inputs are a point for each of `rows`, and then the sum so far for each of `carried`. */
  readonly plan: Plan;
  readonly rows: readonly number[];
  readonly carried: readonly number[];
  /** The wire of each output. */
  readonly wires: readonly number[];
  readonly scalars: Uint8Array;
}

/** Where a row's terms lie in the block, and the signed inputs of all the rows that are like it. */
interface Shape {
  readonly start: number;
  readonly end: number;
  readonly inputs: number[];
}

/** Equal for a row and its negative, since signs are taken relative to the first. */
function hashOfRow(block: Uint32Array, start: number, end: number): number {
  const sign = block[start + 2] % 2;
  let hash = 0;
  for (let at = start; at < end; at += SHORT_TERM_WORDS) {
    hash = Math.imul(
      Math.imul(hash ^ hash >>> 15 ^ block[at + 1], 0x85ebca6b) ^ block[at + 2] ^ sign,
      0x9e3779b1,
    );
  }
  return hash >> 2;
}

function isLike(block: Uint32Array, shape: Shape, { start, end }: Omit<Shape, "inputs">): boolean {
  if (shape.end - shape.start !== end - start) return false;
  const sign = (block[start + 2] ^ block[shape.start + 2]) % 2;
  for (
    let at = start, other = shape.start;
    at < end;
    at += SHORT_TERM_WORDS, other += SHORT_TERM_WORDS
  ) {
    if (block[at + 1] !== block[other + 1] || (block[at + 2] ^ sign) !== block[other + 2]) {
      return false;
    }
  }
  return true;
}

function shapesIn(block: Uint32Array): { rows: number[]; shapes: Shape[] } {
  const [rows, shapes, byHash] = [[] as number[], [] as Shape[], new Map<number, Shape>()];
  for (let start = 0, end = 0; start < block.length; start = end) {
    while (end < block.length && block[end] === block[start]) end += SHORT_TERM_WORDS;
    const hash = hashOfRow(block, start, end);
    let shape = byHash.get(hash);
    if (!shape || !isLike(block, shape, { start, end })) {
      shapes.push(shape = { start, end, inputs: [] });
      byHash.set(hash, shape);
    }
    shape.inputs.push(signed(rows.length, (block[start + 2] ^ block[shape.start + 2]) % 2));
    rows.push(block[start]);
  }
  return { rows, shapes };
}

/** Gives each key the next number the first time that it is seen. */
class Numbering {
  readonly keys: number[] = [];
  readonly #numbers = new Map<number, number>();

  numberOf(key: number): number {
    let number = this.#numbers.get(key);
    if (number === undefined) this.#numbers.set(key, number = this.keys.push(key) - 1);
    return number;
  }
}

/** `begun` has a flag for each wire that an earlier block has given a sum. Undefined if all is zero. */
export function planBlock(
  block: Uint32Array,
  coefficients: Coefficients,
  begun: Uint8Array,
): BlockPlan | undefined {
  const { rows, shapes } = shapesIn(block);
  const [wires, magnitudes, bases] = [new Numbering(), new Numbering(), new SumList()];
  // For each output, its signed bases and their scalars in turn.
  const terms: number[][] = [];
  shapes.forEach(({ start, end, inputs }, base) => {
    for (const input of inputs) bases.add(input);
    bases.end(base);
    for (let at = start; at < end; at += SHORT_TERM_WORDS) {
      const code = block[at + 2];
      if (coefficients.bits[code >> 1] === 0) continue;
      (terms[wires.numberOf(block[at + 1])] ??= []).push(
        signed(base, code % 2),
        magnitudes.numberOf(code >> 1),
      );
    }
  });
  if (terms.length === 0) return undefined;

  const one = magnitudes.numberOf(
    coefficients.codeOf(Uint32Array.of(1, 0, 0, 0, 0, 0, 0, 0), 0) >> 1,
  );
  const [columns, carried] = [new SumList(), [] as number[]];
  wires.keys.forEach((wire, output) => {
    for (let i = 0; i < terms[output].length; i += 2) {
      columns.add(terms[output][i], terms[output][i + 1]);
    }
    if (begun[wire]) {
      columns.add(signed(bases.length), one);
      bases.add(signed(rows.length + carried.push(wire) - 1)).end(bases.length);
    }
    begun[wire] = 1;
    columns.end(output);
  });
  const scalars = new Uint32Array(magnitudes.keys.length * SCALAR_BYTES / 4);
  magnitudes.keys.forEach((index, i) =>
    coefficients.copyMagnitude(index, scalars, i * SCALAR_BYTES / 4)
  );
  const bits = magnitudes.keys.map((index) => coefficients.bits[index]);
  const plan = sparsePlan({ inputs: rows.length + carried.length, bases, columns, bits });
  return { plan, rows, carried, wires: wires.keys, scalars: new Uint8Array(scalars.buffer) };
}
