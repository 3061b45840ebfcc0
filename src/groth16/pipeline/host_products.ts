/** The sparse products A·witness and B·witness on the host, for `spmv = "host"`. */
import { decodeIntegers, readInteger, SCALAR_BYTES, writeInteger } from "../../curves/bytes.ts";
import { CURVES } from "../../curves/curve.ts";
import { invert } from "../../deps/noble.ts";
import { bytesOf, slicesOf } from "../../gpu/buffer.ts";
import { COEFFICIENT_SCALE, readTerms, TERM_WORDS, termCount } from "../formats/terms.ts";
import type { ProvingKey } from "../formats/zkey.ts";

const CHUNK_ROWS = 16;
const CHUNKS_BETWEEN_PAUSES = 64;
const READ_TERMS = 1 << 16;
const END = -1;

export type Products = Record<"a" | "b", Uint8Array<ArrayBuffer>>;

/**
 * The matrices A and B, with a linked list of terms for each row, since a file may order them
 * freely.
 */
export class HostMatrices {
  readonly #modulus: bigint;
  /** For row r of matrix m, entry 2r + m is its first term. */
  readonly #first: Int32Array;
  readonly #next: Int32Array;
  readonly #signals: Uint32Array;
  readonly #coefficients: bigint[] = [];

  private constructor(key: ProvingKey) {
    this.#modulus = CURVES[key.header.curve].fr.modulus;
    this.#first = new Int32Array(2 * key.header.domainSize).fill(END);
    this.#next = new Int32Array(termCount(key));
    this.#signals = new Uint32Array(termCount(key));
  }

  static async load(key: ProvingKey): Promise<HostMatrices> {
    const matrices = new HostMatrices(key);
    const modulus = matrices.#modulus;
    const unscale = invert(COEFFICIENT_SCALE % modulus, modulus);
    for (const { first, count } of slicesOf(termCount(key), READ_TERMS)) {
      const words = await readTerms(key, { first, count });
      for (let term = first, at = 0; at < words.length; term++, at += TERM_WORDS) {
        const line = 2 * words[at + 1] + words[at];
        const scaled = readInteger(bytesOf(words.subarray(at + 3, at + TERM_WORDS)));
        matrices.#next[term] = matrices.#first[line];
        matrices.#first[line] = term;
        matrices.#signals[term] = words[at + 2];
        matrices.#coefficients.push(scaled * unscale % modulus);
      }
    }
    return matrices;
  }

  /** Calls `pause` before every 64 chunks of rows. */
  multiply(witness: Uint8Array, pause: () => void): Products {
    const values = decodeIntegers(witness, SCALAR_BYTES);
    const rows = this.#first.length / 2;
    const [a, b] = [new Uint8Array(rows * SCALAR_BYTES), new Uint8Array(rows * SCALAR_BYTES)];
    for (let row = 0, at = 0; row < rows; row++, at += SCALAR_BYTES) {
      if (row % (CHUNKS_BETWEEN_PAUSES * CHUNK_ROWS) === 0) pause();
      writeInteger(a.subarray(at, at + SCALAR_BYTES), this.#dot(2 * row, values));
      writeInteger(b.subarray(at, at + SCALAR_BYTES), this.#dot(2 * row + 1, values));
    }
    return { a, b };
  }

  #dot(line: number, values: readonly bigint[]): bigint {
    let sum = 0n;
    for (let term = this.#first[line]; term !== END; term = this.#next[term]) {
      sum += this.#coefficients[term] * values[this.#signals[term]];
    }
    return sum % this.#modulus;
  }
}
