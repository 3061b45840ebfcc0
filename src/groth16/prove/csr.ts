/**
 * Builds a CSR-like index over a block of a key's matrix terms, in which each row is split into
 * pieces of bounded length, one for each invocation.
 */
import { TERM_WORDS } from "../formats/terms.ts";

/** The field allows 16 lazy additions before a reduction, and the running total is one of them. */
const MAX_PIECE_TERMS = 15;
export const PIECE_WORDS = 3;

/**
 * Three words for each piece: its first term, its end, and the index of the sum that it adds to.
 * Pieces are sorted by length, so that neighbouring invocations finish together.
 */
export type Pieces = Uint32Array;

/** One level of the tree reduction. The first sums terms, and each later one sums partial sums. */
export interface Round {
  /** The rows that this round finishes. Their targets are rows. */
  readonly whole: Pieces;
  /** The pieces of longer rows. Their targets are partial sums, numbered from 0. */
  readonly cut: Pieces;
}

export interface Csr {
  /** In the key's format, with the terms of a row side by side. */
  readonly terms: Uint32Array;
  /** The rounds for A and those for B. */
  readonly rounds: readonly (readonly Round[])[];
}

function byLength(pieces: readonly number[]): Pieces {
  const next = new Uint32Array(MAX_PIECE_TERMS + 2);
  for (let at = 0; at < pieces.length; at += PIECE_WORDS) {
    next[pieces[at + 1] - pieces[at] + 1] += PIECE_WORDS;
  }
  for (let length = 1; length < next.length; length++) next[length] += next[length - 1];
  const sorted = new Uint32Array(pieces.length);
  for (let at = 0; at < pieces.length; at += PIECE_WORDS) {
    const length = pieces[at + 1] - pieces[at];
    for (let word = 0; word < PIECE_WORDS; word++) sorted[next[length]++] = pieces[at + word];
  }
  return sorted;
}

/** A row of any length becomes a tree of short sums, so no invocation runs long. */
function planRounds(rows: readonly number[]): Round[] {
  if (rows.length === 0) return [];
  const [whole, cut, unfinished]: number[][] = [[], [], []];
  for (let at = 0; at < rows.length; at += PIECE_WORDS) {
    const start = rows[at], end = rows[at + 1], row = rows[at + 2];
    if (end - start <= MAX_PIECE_TERMS) {
      whole.push(start, end, row);
      continue;
    }
    const firstPartial = cut.length / PIECE_WORDS;
    for (let from = start; from < end; from += MAX_PIECE_TERMS) {
      cut.push(from, Math.min(from + MAX_PIECE_TERMS, end), cut.length / PIECE_WORDS);
    }
    unfinished.push(firstPartial, cut.length / PIECE_WORDS, row);
  }
  return [{ whole: byLength(whole), cut: byLength(cut) }, ...planRounds(unfinished)];
}

/**
 * The start, end and index of each row of A and of B. Returns `undefined` if a matrix's rows are
 * not in increasing order, since a row's terms may then not be contiguous.
 */
function rowsInOrder(terms: Uint32Array): number[][] | undefined {
  const rows: number[][] = [[], []];
  const latest = [-1, -1];
  for (let start = 0, end = 0; start < terms.length; start = end) {
    const matrix = terms[start], row = terms[start + 1];
    if (row <= latest[matrix]) return undefined;
    latest[matrix] = row;
    while (end < terms.length && terms[end] === matrix && terms[end + 1] === row) end += TERM_WORDS;
    rows[matrix].push(start / TERM_WORDS, end / TERM_WORDS, row);
  }
  return rows;
}

/** A counting sort by row and matrix, over only the rows that these terms touch. */
function sortedByRow(terms: Uint32Array): Uint32Array {
  let low = terms[1], high = low;
  for (let at = 1; at < terms.length; at += TERM_WORDS) {
    low = Math.min(low, terms[at]);
    high = Math.max(high, terms[at]);
  }
  const slotOf = (at: number): number => 2 * (terms[at + 1] - low) + terms[at];
  const next = new Uint32Array(2 * (high - low + 1) + 1);
  for (let at = 0; at < terms.length; at += TERM_WORDS) next[slotOf(at) + 1] += TERM_WORDS;
  for (let slot = 1; slot < next.length; slot++) next[slot] += next[slot - 1];
  const sorted = new Uint32Array(terms.length);
  for (let at = 0; at < terms.length; at += TERM_WORDS) {
    const slot = slotOf(at);
    for (let word = 0; word < TERM_WORDS; word++) sorted[next[slot]++] = terms[at + word];
  }
  return sorted;
}

/** snarkjs writes the terms in row order, which needs no copy. Any other order is sorted first. */
export function buildCsr(terms: Uint32Array): Csr {
  const rows = rowsInOrder(terms);
  return rows ? { terms, rounds: rows.map(planRounds) } : buildCsr(sortedByRow(terms));
}
