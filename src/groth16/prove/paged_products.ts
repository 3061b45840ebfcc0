/**
 * The sparse products for vectors that stay on the host. For each block of matrix terms, the host
 * gathers the witness values that it reads, and scatters the row sums that it gives.
 */
import { SCALAR_BYTES } from "../../curves/bytes.ts";
import { hostVector } from "../../curves/ntt/pages.ts";
import { slicesOf } from "../../gpu/buffer.ts";
import type { Gpu } from "../../gpu/gpu.ts";
import { heed } from "../../gpu/progress.ts";
import { wordsOf } from "../../io/sources.ts";
import { Graph } from "../../runtime/graph.ts";
import { readTerms, TERM_WORDS, termCount } from "../formats/terms.ts";
import { type ProvingKey, TERM_BYTES } from "../formats/zkey.ts";
import type { Vectors } from "./job.ts";
import { TermBlock } from "./sparse_products.ts";

const WORDS = SCALAR_BYTES / 4;

/**
 * Renumbers a block's signals and rows from 0, in place, so that they index short gathered vectors.
 * Returns the original number of each signal, and of each row of A and of B.
 */
function renumber(terms: Uint32Array): { signals: number[]; rows: number[][] } {
  const signals: number[] = [];
  const places = [0, 1].map(() => new Map<number, number>());
  for (let at = 0; at < terms.length; at += TERM_WORDS) {
    const placeOf = places[terms[at]], row = terms[at + 1];
    let place = placeOf.get(row);
    if (place === undefined) placeOf.set(row, place = placeOf.size);
    terms[at + 1] = place;
    terms[at + 2] = signals.push(terms[at + 2]) - 1;
  }
  return { signals, rows: places.map((placeOf) => [...placeOf.keys()]) };
}

function gather(vector: Uint32Array, indices: readonly number[], spare: Uint32Array): Uint32Array {
  for (let i = 0; i < indices.length; i++) {
    const from = indices[i] * WORDS;
    for (let word = 0; word < WORDS; word++) spare[i * WORDS + word] = vector[from + word];
  }
  return spare.subarray(0, indices.length * WORDS);
}

function scatter(values: Uint32Array, indices: readonly number[], vector: Uint32Array): void {
  for (let i = 0; i < indices.length; i++) {
    const to = indices[i] * WORDS;
    for (let word = 0; word < WORDS; word++) vector[to + word] = values[i * WORDS + word];
  }
}

/** Each of `vectors` must have room for a value for each of a block's `blockTerms` terms. */
export async function productsInPages(
  { gpu, key, vectors, signal }: {
    gpu: Gpu;
    key: ProvingKey;
    vectors: Vectors;
    signal?: AbortSignal;
  },
  { witness, blockTerms }: { witness: Uint8Array; blockTerms: number },
): Promise<{ a: Uint8Array; b: Uint8Array }> {
  const [a, b] = [0, 1].map(() => hostVector(key.header.domainSize));
  const lanes = [[vectors.a, wordsOf(a)], [vectors.b, wordsOf(b)]] as const;
  const values = wordsOf(witness);
  const spare = wordsOf(hostVector(blockTerms));
  const read = new Uint8Array(blockTerms * TERM_BYTES);
  const own = wordsOf(new Uint8Array(read.length));
  for (const run of slicesOf(termCount(key), blockTerms)) {
    await heed(signal);
    // `readTerms` may return a view of the caller's key, so `renumber` must work on a copy.
    const terms = own.subarray(0, run.count * TERM_WORDS);
    terms.set(await readTerms(key, run, read));
    const { signals, rows } = renumber(terms);
    using block = await TermBlock.of(gpu, key.header, terms);
    using graph = await Graph.capture(gpu, (recorder) => block.record(recorder, vectors), {
      label: "the sparse products",
    });
    await vectors.witness.write(gather(values, signals, spare));
    // A row may have begun in another block.
    for (const [i, [region, sums]] of lanes.entries()) {
      await region.write(gather(sums, rows[i], spare));
    }
    await graph.replay();
    const results = await Promise.all(
      lanes.map(([region], i) => region.slice(0, rows[i].length * SCALAR_BYTES).read()),
    );
    results.forEach((bytes, i) => scatter(new Uint32Array(bytes), rows[i], lanes[i][1]));
  }
  return { a, b };
}
