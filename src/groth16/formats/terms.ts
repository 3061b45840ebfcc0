import { InputError } from "../../gpu/errors.ts";
import { wordsOf } from "../../io/sources.ts";
import { type ProvingKey, TERM_BYTES } from "./zkey.ts";

/** A term is its matrix (0 for A, 1 for B), row and signal, then its coefficient. */
export const TERM_WORDS = TERM_BYTES / 4;
/**
 * A `.zkey` stores each coefficient times R² modulo r, where R = 2^256 is the Montgomery factor.
 */
export const COEFFICIENT_SCALE = 1n << 512n;

export function termCount({ terms }: ProvingKey): number {
  return terms.size / TERM_BYTES;
}

/** Reads terms in the file's order, which may be any, and checks that each lies in its matrix. */
export async function readTerms(
  key: ProvingKey,
  { first, count }: { first: number; count: number },
  spare?: Uint8Array,
): Promise<Uint32Array> {
  const words = wordsOf(await key.terms.read(first * TERM_BYTES, count * TERM_BYTES, spare));
  const { domainSize, variables } = key.header;
  for (let at = 0; at < words.length; at += TERM_WORDS) {
    if (words[at] < 2 && words[at + 1] < domainSize && words[at + 2] < variables) continue;
    throw new InputError(
      `section 4 (matrices): entry ${first + at / TERM_WORDS} is for matrix ${words[at]}, ` +
        `row ${words[at + 1]}, signal ${words[at + 2]}, but the key has 2 matrices ` +
        `of ${domainSize} rows and ${variables} signals`,
    );
  }
  return words;
}
