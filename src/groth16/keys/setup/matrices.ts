/** A circuit's three matrices on the host, in twelve bytes for each term. */
import type { Field } from "../../../curves/curve.ts";
import { type ConstraintSystem, constraintTerms } from "../../formats/r1cs.ts";
import { TERM_WORDS } from "../../formats/terms.ts";
import type { Step } from "../call.ts";
import { Coefficients } from "./coefficients.ts";

export const [A, B, C] = [0, 1, 2];

/** A term is its row (four times its constraint, plus its matrix), its wire and its coefficient's code. */
export const SHORT_TERM_WORDS = 3;

export class Matrices {
  readonly coefficients: Coefficients;
  /** The number of terms in each matrix. */
  readonly counts = [0, 0, 0];
  /** The terms whose coefficients are not 0, 1 or −1. */
  readonly products = [0, 0, 0];
  readonly #pages: Uint32Array[] = [];

  private constructor(fr: Field, readonly wires: number) {
    this.coefficients = new Coefficients(fr);
  }

  /**
   * Adds a constraint w·0 = 0 for the leading 1 and for each public signal. That keeps their columns
   * independent, so that a proof cannot be passed off for other signals.
   */
  static async read(system: ConstraintSystem, fr: Field, step: Step): Promise<Matrices> {
    const { wires, constraints, outputs, publicInputs } = system.header;
    const matrices = new Matrices(fr, wires);
    for await (const terms of constraintTerms(system)) {
      matrices.#append(terms);
      await step("reading the constraints", terms[terms.length - TERM_WORDS + 1] + 1, constraints);
    }
    const added = new Uint32Array((1 + outputs + publicInputs) * TERM_WORDS);
    for (let wire = 0; wire * TERM_WORDS < added.length; wire++) {
      added.set([A, constraints + wire, wire, 1], wire * TERM_WORDS);
    }
    matrices.#append(added);
    return matrices;
  }

  /**
   * The terms of some matrices in the file's order. A block has at most `size` terms, from fewer than
   * `size` consecutive constraints, and its memory is reused for the next.
   */
  *blocks(wanted: readonly number[], size: number): Generator<Uint32Array> {
    const total = wanted.reduce((sum, matrix) => sum + this.counts[matrix], 0);
    const block = new Uint32Array(Math.min(size, total) * SHORT_TERM_WORDS);
    const mask = wanted.reduce((bits, matrix) => bits | 1 << matrix, 0);
    let end = 0;
    for (const page of this.#pages) {
      for (let at = 0; at < page.length; at += SHORT_TERM_WORDS) {
        if ((mask >> page[at] % 4 & 1) === 0) continue;
        if (end === block.length || end > 0 && (page[at] >> 2) - (block[0] >> 2) >= size) {
          yield block.subarray(0, end);
          end = 0;
        }
        for (let i = 0; i < SHORT_TERM_WORDS; i++) block[end++] = page[at + i];
      }
    }
    if (end > 0) yield block.subarray(0, end);
  }

  /** The terms of A and B, as a key has them. */
  *stored(termsAtOnce: number): Generator<Uint8Array> {
    for (const block of this.blocks([A, B], termsAtOnce)) {
      const terms = new Uint32Array(block.length / SHORT_TERM_WORDS * TERM_WORDS);
      for (let at = 0, to = 0; at < block.length; at += SHORT_TERM_WORDS, to += TERM_WORDS) {
        terms[to] = block[at] % 4;
        terms[to + 1] = block[at] >> 2;
        terms[to + 2] = block[at + 1];
        this.coefficients.copyStored(block[at + 2], terms, to + 3);
      }
      yield new Uint8Array(terms.buffer);
    }
  }

  #append(terms: Uint32Array): void {
    const { coefficients, counts, products } = this;
    const page = new Uint32Array(terms.length / TERM_WORDS * SHORT_TERM_WORDS);
    for (let at = 0, to = 0; at < terms.length; at += TERM_WORDS) {
      const code = coefficients.codeOf(terms, at + 3);
      page[to++] = 4 * terms[at + 1] + terms[at];
      page[to++] = terms[at + 2];
      page[to++] = code;
      counts[terms[at]]++;
      if (coefficients.bits[code >> 1] > 1) products[terms[at]]++;
    }
    this.#pages.push(page);
  }
}
