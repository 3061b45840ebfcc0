import type { Group } from "../curve.ts";
import { FP_WORDS, joined, type Mcl, type Struct } from "./mcl.ts";

function piecesOf(struct: Struct, words: number): Struct[] {
  const pieces: Struct[] = [];
  for (let at = 0; at < struct.length; at += words) pieces.push(struct.slice(at, at + words));
  return pieces;
}

/** The field of a group's coordinates, Fq or Fq2, on mcl. */
export class HostField {
  /** The words of an element's struct. */
  readonly size: number;
  readonly #mcl: Mcl;
  readonly #product: "Fp_mul" | "Fp2_mul";

  constructor(mcl: Mcl, { degree }: Group) {
    this.size = degree * FP_WORDS;
    this.#mcl = mcl;
    this.#product = degree === 1 ? "Fp_mul" : "Fp2_mul";
  }

  /** Elements one after another, from their parts in Fq. Each must be less than the modulus. */
  from(parts: readonly bigint[]): Struct {
    return joined(parts.map((part) => this.#mcl.element("Fp", part)));
  }

  partsOf(elements: Struct): bigint[] {
    return piecesOf(elements, FP_WORDS).map((part) => this.#mcl.integerOf(part));
  }

  /** The elements of a struct that holds several, such as a point. */
  split(elements: Struct): Struct[] {
    return piecesOf(elements, this.size);
  }

  multiply(a: Struct, b: Struct): Struct {
    return this.#mcl.compute(this.#product, this.size, a, b);
  }

  /** Of an element of Fq2. */
  conjugate(a: Struct): Struct {
    const [real, imaginary] = piecesOf(a, FP_WORDS);
    return joined([real, this.#mcl.compute("Fp_neg", FP_WORDS, imaginary)]);
  }
}
