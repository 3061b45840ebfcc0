/** Sorts a run of a key's terms into compressed sparse rows, and cuts the rows into even work. */
import { TERM_WORDS } from "../formats/terms.ts";

/** With the running total, a piece makes the 16 lazy additions that the field allows. */
const MAX_PIECE_TERMS = 15;
export const PIECE_WORDS = 3;

/** Pieces, each as first term, end and target. They are ordered by length, to keep lanes in step. */
export type Pieces = Uint32Array;

/** One round of summing. The first sums terms; each later one, the partial sums of the one before. */
export interface Round {
  /** The rows that this round finishes. Their targets are rows. */
  readonly whole: Pieces;
  /** The pieces of longer rows. Their targets are partial sums, numbered from 0. */
  readonly cut: Pieces;
}

export interface Csr {
  /** The signal of each term, with the terms of a row side by side. */
  readonly signals: Uint32Array;
  /** Eight words for each term. */
  readonly coefficients: Uint32Array;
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

/** A counting sort by row and matrix, over only the rows that these terms touch. */
export function buildCsr(terms: Uint32Array): Csr {
  let low = terms[1] ?? 0, high = low;
  for (let at = 1; at < terms.length; at += TERM_WORDS) {
    low = Math.min(low, terms[at]);
    high = Math.max(high, terms[at]);
  }
  const slotOf = (at: number): number => 2 * (terms[at + 1] - low) + terms[at];
  const next = new Uint32Array(2 * (high - low + 1));
  for (let at = 0; at < terms.length; at += TERM_WORDS) next[slotOf(at)]++;

  const rows: number[][] = [[], []];
  for (let slot = 0, start = 0; slot < next.length; slot++) {
    const end = start + next[slot];
    if (end > start) rows[slot & 1].push(start, end, low + (slot >> 1));
    next[slot] = start;
    start = end;
  }

  const signals = new Uint32Array(terms.length / TERM_WORDS);
  const coefficients = new Uint32Array(8 * signals.length);
  for (let at = 0; at < terms.length; at += TERM_WORDS) {
    const place = next[slotOf(at)]++;
    signals[place] = terms[at + 2];
    for (let word = 0; word < 8; word++) coefficients[8 * place + word] = terms[at + 3 + word];
  }
  return { signals, coefficients, rounds: rows.map(planRounds) };
}
