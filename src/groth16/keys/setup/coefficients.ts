import { readInteger, SCALAR_BYTES, writeInteger } from "../../../curves/bytes.ts";
import type { Field } from "../../../curves/curve.ts";
import { COEFFICIENT_SCALE } from "../../formats/terms.ts";

const WORDS = SCALAR_BYTES / 4;
/** An entry is the integer, and then itself and its negative as a key stores them. */
const ENTRY_WORDS = 3 * WORDS;

/**
 * The distinct coefficients of a circuit, which are far fewer than its terms. A term refers to its
 * coefficient c by a *code*: twice the index of c or of r − c, whichever is less, plus 1 for the latter.
 */
export class Coefficients {
  /** The length of each entry in bits. */
  readonly bits: number[] = [];
  readonly #codes: number[] = [];
  #entries = new Uint32Array(256 * ENTRY_WORDS);
  /** Open addressing, at most half full. It holds indices plus 1. */
  #table = new Uint32Array(512);

  constructor(readonly fr: Field) {}

  /** The code of the plain integer that starts at `words[at]`. */
  codeOf(words: Uint32Array, at: number): number {
    const known = this.#table[this.#placeOf(words, at)];
    if (known > 0) return this.#codes[known - 1];
    const { modulus } = this.fr;
    const own = words.slice(at, at + WORDS);
    const bytes = new Uint8Array(own.buffer);
    const value = readInteger(bytes);
    const negated = 2n * (value % modulus) > modulus;
    const least = negated ? modulus - value % modulus : value % modulus;
    if (least === value) return this.#insert(own, value, 2 * this.bits.length);
    writeInteger(bytes, least);
    return this.#insert(
      words.subarray(at, at + WORDS),
      value,
      this.codeOf(own, 0) + Number(negated),
    );
  }

  /** Copies the integer of an entry, with no sign. */
  copyMagnitude(index: number, target: Uint32Array, at: number): void {
    for (let i = 0; i < WORDS; i++) target[at + i] = this.#entries[index * ENTRY_WORDS + i];
  }

  /** Copies a coefficient as a key stores it. */
  copyStored(code: number, target: Uint32Array, at: number): void {
    const first = (code >> 1) * ENTRY_WORDS + (1 + code % 2) * WORDS;
    for (let i = 0; i < WORDS; i++) target[at + i] = this.#entries[first + i];
  }

  #placeOf(words: Uint32Array, at: number): number {
    const [table, entries] = [this.#table, this.#entries];
    let hash = 0;
    for (let i = 0; i < WORDS; i++) {
      hash = Math.imul(hash ^ hash >>> 15 ^ words[at + i], 0x9e3779b1);
    }
    for (let place = hash >>> Math.clz32(table.length - 1);; place = (place + 1) % table.length) {
      if (table[place] === 0) return place;
      let same = 0;
      while (
        same < WORDS && entries[(table[place] - 1) * ENTRY_WORDS + same] === words[at + same]
      ) same++;
      if (same === WORDS) return place;
    }
  }

  #insert(words: Uint32Array, value: bigint, code: number): number {
    const [{ modulus }, index] = [this.fr, this.bits.length];
    if (2 * index === this.#table.length) this.#grow();
    this.#entries.set(words, index * ENTRY_WORDS);
    const stored = value * COEFFICIENT_SCALE % modulus;
    [stored, (modulus - stored) % modulus].forEach((each, i) =>
      writeInteger(
        new Uint8Array(
          this.#entries.buffer,
          4 * (index * ENTRY_WORDS + (1 + i) * WORDS),
          SCALAR_BYTES,
        ),
        each,
      )
    );
    const top = words.findLastIndex(Boolean);
    this.bits.push(top < 0 ? 0 : 32 * (top + 1) - Math.clz32(words[top]));
    this.#codes.push(code);
    this.#table[this.#placeOf(words, 0)] = index + 1;
    return code;
  }

  #grow(): void {
    const entries = new Uint32Array(2 * this.#entries.length);
    entries.set(this.#entries);
    [this.#entries, this.#table] = [entries, new Uint32Array(2 * this.#table.length)];
    this.bits.forEach((_, i) => this.#table[this.#placeOf(entries, i * ENTRY_WORDS)] = i + 1);
  }
}
