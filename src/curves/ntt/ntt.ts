import { InputError, requireInteger } from "../../gpu/errors.ts";
import type { Gpu } from "../../gpu/gpu.ts";
import { Graph } from "../../runtime/graph.ts";
import type { Region } from "../../runtime/region.ts";
import { Stream } from "../../runtime/stream.ts";
import { countElements, SCALAR_BYTES } from "../bytes.ts";
import { type CurveName, curveNamed } from "../curve.ts";
import { selfTestNtt } from "../self_test.ts";
import { NttPlan, requireNttSize } from "./plan.ts";

/** Options of {@linkcode Ntt.create}. */
export interface NttOptions {
  /** The curve whose scalar field holds the values. */
  readonly curve: CurveName;
  /** The length of each transform: a power of two from 1 to 2^22. */
  readonly size: number;
  /** How many transforms each run takes, by default one. `size` × `batch` is at most 2^24. */
  readonly batch?: number;
  /** Goes from values to coefficients. */
  readonly inverse?: boolean;
  /** The values are those at coset·ω^i instead of ω^i. From 1 to r − 1. */
  readonly coset?: bigint;
}

export const MAX_NTT_ELEMENTS = 1 << 24;

/**
 * The number-theoretic transform, from a polynomial's coefficients to its values at the powers of
 * ω = 5^((r − 1) / size), as in snarkjs. Both sides are in natural order.
 *
 * @example
 * ```ts
 * import { Gpu, Ntt } from "../../../mod.ts";
 *
 * const coefficients = new Uint8Array(2 * 32); // 7 + 3x
 * [coefficients[0], coefficients[32]] = [7, 3];
 *
 * using gpu = await Gpu.open();
 * using ntt = await Ntt.create(gpu, { curve: "bn254", size: 2 });
 * const values = await ntt.run(coefficients);
 * console.log(values[0], values[32]); // 10 at x = 1, and 4 at x = −1
 * ```
 */
export class Ntt implements Disposable {
  readonly #owned: DisposableStack;
  readonly #graph: Graph<Region>;
  readonly #stream: Stream;

  private constructor(gpu: Gpu, graph: Graph<Region>, owned: DisposableStack) {
    this.#owned = owned;
    this.#graph = graph;
    this.#stream = owned.use(new Stream(gpu, { synchronous: true }));
  }

  /** Compiles the kernels and makes the table of roots, which stays on the device. */
  static async create(
    gpu: Gpu,
    { size, batch = 1, inverse, coset = 1n, ...options }: NttOptions,
  ): Promise<Ntt> {
    const curve = curveNamed(options.curve);
    requireNttSize(size);
    requireInteger("batch", batch, [1, MAX_NTT_ELEMENTS / size]);
    if (typeof coset !== "bigint" || coset < 1n || coset >= curve.fr.modulus) {
      throw new InputError(`coset must be a bigint from 1 to r - 1, found ${coset}`);
    }
    await selfTestNtt(gpu, curve, size);
    using owned = new DisposableStack();
    const tables = owned.use(
      await Graph.capture(
        gpu,
        (recorder) => NttPlan.create(recorder, { curve, size, inverse, coset }),
      ),
    );
    await tables.replay();
    const graph = owned.use(
      await Graph.capture(gpu, (recorder) => {
        const values = recorder.allocate(size * batch * curve.fr.bytes);
        tables.ports.record(values, recorder);
        return values;
      }, { label: "the NTT" }),
    );
    return new Ntt(gpu, graph, owned.move());
  }

  /**
   * Transforms `batch` lists of `size` 32-byte little-endian integers that lie back to back. Those of
   * r or more are reduced.
   */
  async run(values: Uint8Array): Promise<Uint8Array<ArrayBuffer>> {
    const region = this.#graph.ports;
    const count = countElements("value", values, SCALAR_BYTES);
    if (values.length !== region.size) {
      throw new InputError(`expected ${region.size / SCALAR_BYTES} values, found ${count}`);
    }
    const batch = { inputs: [[region, values] as const], graphs: [this.#graph], outputs: [region] };
    const [bytes] = await this.#stream.submit(batch).wait();
    return new Uint8Array(bytes);
  }

  /** Releases the device memory. */
  [Symbol.dispose](): void {
    this.#owned.dispose();
  }
}
