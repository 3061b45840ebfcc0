/**
 * Vectors that stay on the host and pass through the device a page at a time. A vector is taken as
 * a matrix with a page for each row. Its transform is one of every column, a twiddle for each value,
 * and one of every row; value i + rows·j of the result is then in row i, at j.
 */
import { KilnError } from "../../gpu/errors.ts";
import type { Graph } from "../../runtime/graph.ts";
import type { Recorder } from "../../runtime/recorder.ts";
import type { Region } from "../../runtime/region.ts";
import { SCALAR_BYTES } from "../bytes.ts";
import type { Curve } from "../curve.ts";
import { powerRows } from "./factors.ts";
import { compileScaling, encodeFactors, recordScaling } from "./plan.ts";

/** The values of a page, unless memory is short: 32 MiB, which hides a round trip's cost. */
export const PAGE_SIZE = 1 << 20;

/** A region of the device, and the vector whose pages it takes or gives. */
export type Lane = readonly [Region, Uint8Array];

export function hostVector(length: number): Uint8Array<ArrayBuffer> {
  try {
    return new Uint8Array(length * SCALAR_BYTES);
  } catch (cause) {
    throw new KilnError(`the host has no memory for a vector of ${length} values`, { cause });
  }
}

export class Pages {
  readonly rows: number;
  /** How many columns make a page. */
  readonly columns: number;

  /** Both are powers of two, and `size` is from `page` to its square. */
  constructor(readonly size: number, readonly page: number) {
    this.rows = size / page;
    this.columns = page / this.rows;
  }

  row(vector: Uint8Array, index: number): Uint8Array {
    const bytes = this.page * SCALAR_BYTES;
    return vector.subarray(index * bytes, (index + 1) * bytes);
  }

  /** Replays `graph` for each strip of columns. An output may be one of the inputs. */
  async overColumns(
    graph: Graph,
    { inputs, outputs }: { inputs: readonly Lane[]; outputs: readonly Lane[] },
    stripEnded?: () => Promise<void>,
  ): Promise<void> {
    const run = this.columns * SCALAR_BYTES;
    const gathered = hostVector(this.page);
    for (let start = 0; start < this.page * SCALAR_BYTES; start += run) {
      for (const [region, vector] of inputs) {
        for (let i = 0; i < this.rows; i++) {
          gathered.set(this.row(vector, i).subarray(start, start + run), i * run);
        }
        await region.write(gathered);
      }
      await graph.replay();
      for (const [region, vector] of outputs) {
        const strip = new Uint8Array(await region.read());
        for (let i = 0; i < this.rows; i++) {
          this.row(vector, i).set(strip.subarray(i * run, (i + 1) * run), start);
        }
      }
      await stripEnded?.();
    }
  }
}

/** Multiplies value j of a page by first·ratio^j, where the host sets both before each replay. */
export interface Twiddle {
  set(first: bigint, ratio: bigint): Promise<void>;
}

export async function recordTwiddle(
  recorder: Recorder,
  curve: Curve,
  values: Region,
): Promise<Twiddle> {
  const kernel = await compileScaling(recorder.gpu, curve);
  const size = values.size / SCALAR_BYTES;
  const tables = powerRows(curve.fr, [1n, 1n], size).map(({ row, shift }) => {
    const factors = recorder.allocate(row.length * SCALAR_BYTES);
    recordScaling(recorder, kernel, { factors, values, shift });
    return factors;
  });
  return {
    async set(first, ratio): Promise<void> {
      const rows = powerRows(curve.fr, [first, ratio], size);
      await Promise.all(
        rows.map(({ row }, i) => tables[i].write(encodeFactors(recorder.gpu, curve, row))),
      );
    },
  };
}
