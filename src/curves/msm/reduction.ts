/**
 * Plans the folds that turn a window's buckets B[j] into Σ j·B[j].
 *
 * That sum is Σ 2^b·S[b], where S[b] is the sum of the buckets whose index has bit b set. Seen as a
 * matrix, the buckets' column sums determine S for the low bits and their row sums for the high bits,
 * and each of those is the same problem again at the square root of the size. This takes two additions
 * for each bucket, as the usual running sum does, but in short independent tasks and with none for an
 * empty bucket.
 */

/** The most slots that one plain fold sums. */
export const FAN_IN = 16;

/** The folds of one window, whose slots are numbered from 0 with the buckets first. */
export interface Reduction {
  /** Tasks as the kernels read them, four words each. A level depends only on earlier ones. */
  readonly levels: readonly (readonly number[])[];
  /** Where the levels leave S[0], followed by the other bits' sums. */
  readonly bitSums: number;
  readonly slots: number;
}

/** Slots that are evenly spaced. */
interface Line {
  readonly first: number;
  readonly count: number;
  readonly stride: number;
}

export function planReduction(windowBits: number): Reduction {
  const levels: number[][][] = [];
  // Signed digits reach 2^(c−1) itself, which is the only bucket with the top bit set.
  const top = 2 ** (windowBits - 1);
  const bitSums = top + 1;
  let slots = bitSums + windowBits;
  const take = (count: number): number => (slots += count) - count;

  /** Sums a line from `level` on, and returns the first level that may read the sum. */
  function sum({ first, count, stride }: Line, destination: number, level: number): number {
    if (count <= FAN_IN) {
      (levels[level] ??= []).push([first, count, stride, destination]);
      return level + 1;
    }
    const parts = { first: take(count / FAN_IN), count: count / FAN_IN, stride: 1 };
    for (let i = 0; i < parts.count; i++) {
      sum({ first: first + i * FAN_IN * stride, count: FAN_IN, stride }, parts.first + i, level);
    }
    return sum(parts, destination, level + 1);
  }

  /** Finds S for bits `from` up to `to`, given one slot for each value of those bits. */
  function splitBits(first: number, [from, to]: [number, number], level: number): void {
    if (to - from === 1) {
      sum({ first: first + 1, count: 1, stride: 1 }, bitSums + from, level);
      return;
    }
    const middle = (from + to) >> 1;
    const [width, height] = [2 ** (middle - from), 2 ** (to - middle)];
    const [columns, rows] = [take(width), take(height)];
    let [columnsReady, rowsReady] = [level, level];
    // Row 0 and column 0 have no bit set, so nothing needs their sums.
    for (let x = 1; x < width; x++) {
      columnsReady = sum({ first: first + x, count: height, stride: width }, columns + x, level);
    }
    for (let y = 1; y < height; y++) {
      rowsReady = sum({ first: first + y * width, count: width, stride: 1 }, rows + y, level);
    }
    splitBits(columns, [from, middle], columnsReady);
    splitBits(rows, [middle, to], rowsReady);
  }

  splitBits(0, [0, windowBits - 1], 0);
  sum({ first: top, count: 1, stride: 1 }, bitSums + windowBits - 1, levels.length - 1);
  // Neighbouring invocations then read neighbouring slots, and rows share a cache with columns.
  const ordered = levels.map((tasks) => tasks.sort(([a], [b]) => a - b).flat());
  return { levels: ordered, bitSums, slots };
}
