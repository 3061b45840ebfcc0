/**
 * The bounds that make the products of field/portable_product.ts exact.
 *
 * A column S of a product is a sum of products of w-bit limbs, about 50 bits wide. Kernels add it up
 * twice: in u32, which wraps and so gives S mod 2^32, and in f32, which gives an estimate. The two
 * determine S whenever the estimate is within 2^31 of it. This file proves that it is, assuming only
 * what WGSL promises: each f32 operation is off by less than an ulp, in either direction, and a
 * compiler may fuse operations and add terms in any order.
 */

function ulp(magnitude: number): number {
  // The margin covers earlier rounding, which may push a partial sum over a power of two.
  return 2 ** (Math.floor(Math.log2(magnitude * 1.0001)) - 23);
}

/**
 * How far the f32 sum of products with these magnitudes can be from the true one. However n terms
 * are bracketed, the k-th largest partial sum covers at most n − k + 1 of them, so the worst order
 * is one by one from the largest down.
 */
function roundingError(magnitudes: readonly number[]): number {
  let [partial, error] = [0, 0];
  for (const magnitude of magnitudes.toSorted((a, b) => b - a)) {
    error += ulp(magnitude) + (partial > 0 ? ulp(partial + magnitude) : 0);
    partial += magnitude;
  }
  return error;
}

/**
 * Cuts a column's terms into as few runs as keep its estimate within 2^31. Rounding error grows with
 * the square of a sum's length, and runs are joined as integers, which no compiler can reorder
 * into one long f32 sum. Two runs meet at `cut`, if that is close enough.
 */
export function estimableRuns<Term extends { readonly magnitude: number }>(
  terms: readonly Term[],
  { limbBits, carry, cut }: { limbBits: number; carry: number; cut?: number },
): Term[][] {
  const isClose = (runs: readonly Term[][]): boolean => {
    // The estimate leaves out the incoming carry and the half unit that balances the outgoing one,
    // and converting each run to i32 drops up to one unit of 2^w.
    let error = carry + (runs.length + 0.5) * 2 ** limbBits;
    for (const run of runs) error += roundingError(run.map(({ magnitude }) => magnitude));
    return error < 2 ** 31;
  };
  for (let count = 1; count <= terms.length; count++) {
    const edge = (run: number): number => Math.round(run * terms.length / count);
    const even = Array.from({ length: count }, (_, run) => terms.slice(edge(run), edge(run + 1)));
    const wanted = count === 2 && cut ? [[terms.slice(0, cut), terms.slice(cut)]] : [];
    const runs = [...wanted, even].find(isClose);
    if (runs) return runs;
  }
  throw new RangeError(`limbs of ${limbBits} bits are too wide for ${terms.length} terms`);
}
