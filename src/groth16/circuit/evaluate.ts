/** Evaluates a circuit's constraints on the host, as they are read. */
import { readInteger, SCALAR_BYTES } from "../../curves/bytes.ts";
import { bytesOf } from "../../gpu/buffer.ts";
import { type CallOptions, heed, reporter } from "../../gpu/progress.ts";
import { wordsOf } from "../../io/sources.ts";
import { type ConstraintSystem, constraintTerms } from "../formats/r1cs.ts";
import { TERM_WORDS } from "../formats/terms.ts";
import type { Witness } from "../formats/wtns.ts";

const SLOT_BITS = 14;

/**
 * Converts field elements to bigints through a direct-mapped cache. Making a bigint takes several
 * times as long as multiplying two, and a circuit reuses its coefficients and nearby signals.
 */
class Elements {
  readonly #width = SCALAR_BYTES / 4;
  readonly #words = new Uint32Array(this.#width << SLOT_BITS);
  readonly #values = Array<bigint>(1 << SLOT_BITS).fill(0n);

  read(words: Uint32Array, at: number): bigint {
    const [known, width] = [this.#words, this.#width];
    let hash = 0;
    for (let i = 0; i < width; i++) {
      hash = Math.imul(hash ^ hash >>> 15 ^ words[at + i], 0x9e3779b1);
    }
    const slot = hash >>> 32 - SLOT_BITS;
    let same = 0;
    while (same < width && known[slot * width + same] === words[at + same]) same++;
    if (same === width) return this.#values[slot];
    const element = words.subarray(at, at + width);
    known.set(element, slot * width);
    return this.#values[slot] = readInteger(bytesOf(element));
  }
}

export interface Unsatisfied {
  readonly constraint: number;
  /** The wires in its rows of A, B and C. */
  readonly rows: readonly (readonly number[])[];
}

/** The first constraint that does not hold. The witness must be of the system's field and length. */
export async function firstUnsatisfied(
  system: ConstraintSystem,
  witness: Witness,
  options: CallOptions,
): Promise<Unsatisfied | undefined> {
  const { prime, constraints: total } = system.header;
  const [values, report] = [wordsOf(witness.values), reporter(options)];
  const [coefficients, signals] = [new Elements(), new Elements()];
  let [constraint, sums, rows] = [0, [0n, 0n, 0n], [[], [], []] as number[][]];
  const holds = (): boolean => (sums[0] * sums[1] - sums[2]) % prime === 0n;

  for await (const terms of constraintTerms(system)) {
    for (let at = 0; at < terms.length; at += TERM_WORDS) {
      if (terms[at + 1] !== constraint) {
        if (!holds()) return { constraint, rows };
        constraint = terms[at + 1];
        sums = [0n, 0n, 0n];
        rows = [[], [], []];
      }
      const matrix = terms[at];
      const wire = terms[at + 2];
      rows[matrix].push(wire);
      const value = signals.read(values, wire * (SCALAR_BYTES / 4));
      if (value !== 0n) sums[matrix] += value * coefficients.read(terms, at + 3);
    }
    report({ done: constraint, total });
    await heed(options.signal);
  }
  if (!holds()) return { constraint, rows };
  report({ done: total, total });
}
