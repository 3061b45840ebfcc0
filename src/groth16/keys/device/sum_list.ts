/** A point's slot, and whether it is subtracted. */
export function signed(slot: number, negated: boolean | number = false): number {
  return 2 * slot + Number(negated);
}

/** The words of a term and of a sum, which are the `Term` and the `Run` of sums.wgsl. */
export const [TERM_WORDS, SUM_WORDS] = [2, 3];

/** Sums of multiples of points, each with the slot that takes its result. */
export class SumList {
  /** For each term, its {@linkcode signed} point and the index of its scalar. */
  readonly terms: number[] = [];
  /** For each sum, its first term, its number of terms and its destination. */
  readonly sums: number[] = [];
  #first = 0;

  get length(): number {
    return this.sums.length / SUM_WORDS;
  }

  /** The terms that have been added since the last sum ended. */
  get pending(): number {
    return this.terms.length / TERM_WORDS - this.#first;
  }

  add(point: number, scalar = 0): this {
    this.terms.push(point, scalar);
    return this;
  }

  /** Ends a sum of at least one term. */
  end(destination: number): void {
    const count = this.pending;
    this.sums.push(this.#first, count, destination);
    this.#first += count;
  }

  /** The sums as the device reads them, longest first, so that neighbouring lanes finish together. */
  longestFirst(): Uint32Array<ArrayBuffer> {
    const { sums } = this;
    const places: number[] = [];
    for (let at = 1; at < sums.length; at += SUM_WORDS) {
      places[sums[at]] = (places[sums[at]] ?? 0) + 1;
    }
    for (let count = places.length - 1, place = 0; count > 0; count--) {
      [places[count], place] = [place, place + (places[count] ?? 0)];
    }
    const sorted = new Uint32Array(sums.length);
    for (let at = 0; at < sums.length; at += SUM_WORDS) {
      const to = SUM_WORDS * places[sums[at + 1]]++;
      for (let i = 0; i < SUM_WORDS; i++) sorted[to + i] = sums[at + i];
    }
    return sorted;
  }
}
