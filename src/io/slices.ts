export interface Slice {
  readonly first: number;
  readonly count: number;
}

/** Cuts `total` items into runs of `size`. The last may be shorter. */
export function* slicesOf(total: number, size: number): Generator<Slice> {
  for (let first = 0; first < total; first += size) {
    yield { first, count: Math.min(size, total - first) };
  }
}
