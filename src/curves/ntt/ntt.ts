import { InputError, requireInteger } from "../../gpu/errors.ts";
import type { Gpu } from "../../gpu/gpu.ts";
import {
  among,
  CHECKED_IN_USE,
  checkOptions,
  FLAG,
  powerOfTwo,
  required,
  type Rules,
} from "../../gpu/options.ts";
import {
  CALL_RULES,
  type CallOptions,
  checkCall,
  countSteps,
  untilAborted,
} from "../../gpu/progress.ts";
import { Graph } from "../../runtime/graph.ts";
import { Stream } from "../../runtime/stream.ts";
import { countElements, SCALAR_BYTES } from "../bytes.ts";
import { CURVE_NAMES, type CurveName, curveNamed } from "../curve.ts";
import { onSoundField } from "../fallback.ts";
import { selfTestNtt, selfTestPagedNtt } from "../selftest.ts";
import type { NttPlanOptions } from "./factors.ts";
import { PagedNtt } from "./paged_ntt.ts";
import { PAGE_SIZE } from "./pages.ts";
import { MAX_BOUND_SIZE, NttPlan } from "./plan.ts";

/** Options of {@linkcode Ntt.create}. Its `signal` and `onProgress` do not apply to runs. */
export interface NttOptions extends CallOptions {
  /** The curve whose scalar field holds the values. */
  readonly curve: CurveName;
  /** The length of each transform: a power of two from 1 to 2^26. */
  readonly size: number;
  /**
   * How many transforms each run takes. Several may hold 2^24 values together.
   *
   * @default 1
   */
  readonly batch?: number;
  /**
   * Goes from values to coefficients.
   *
   * @default false
   */
  readonly inverse?: boolean;
  /**
   * The values are those at coset·ω^i instead of ω^i. From 1 to r − 1.
   *
   * @default 1n
   */
  readonly coset?: bigint;
}

export const MAX_NTT_SIZE = 1 << 26;
/** Of a batch of several transforms. */
export const MAX_NTT_ELEMENTS = 1 << 24;

interface Transform extends Disposable {
  run(values: Uint8Array, call: CallOptions): Promise<Uint8Array<ArrayBuffer>>;
}

const RULES: Rules<NttOptions> = {
  ...CALL_RULES,
  curve: required(among(...CURVE_NAMES)),
  size: required(powerOfTwo(1, MAX_NTT_SIZE)),
  batch: CHECKED_IN_USE,
  inverse: FLAG,
  coset: CHECKED_IN_USE,
};

/** Transforms whose values are all on the device at once. */
async function createWhole(gpu: Gpu, plan: NttPlanOptions, batch: number): Promise<Transform> {
  using unfinished = new DisposableStack();
  const owned = unfinished.use(new DisposableStack());
  const tables = owned.use(await Graph.capture(gpu, (recorder) => NttPlan.create(recorder, plan)));
  await tables.replay();
  const graph = owned.use(
    await Graph.capture(gpu, (recorder) => {
      const values = recorder.allocate(plan.size * batch * SCALAR_BYTES);
      tables.ports.record(values, recorder);
      return values;
    }, { label: "the NTT" }),
  );
  const stream = owned.use(new Stream(gpu, { synchronous: true }));
  unfinished.move();
  return {
    async run(values, call): Promise<Uint8Array<ArrayBuffer>> {
      const ended = countSteps(1, call);
      const work = { inputs: [[graph.ports, values] as const], outputs: [graph.ports] };
      const handle = stream.submit({ ...work, graphs: [graph] });
      const [bytes] = await untilAborted(handle.wait(), call.signal);
      await ended();
      return new Uint8Array(bytes);
    },
    [Symbol.dispose]: (): void => owned.dispose(),
  };
}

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
  readonly #transform: Transform;
  readonly #count: number;

  private constructor(transform: Transform, count: number) {
    this.#transform = transform;
    this.#count = count;
  }

  /**
   * Compiles the kernels and makes the table of roots, which stays on the device.
   *
   * @param gpu The device to transform on.
   * @param options The field, size and direction, which every run shares.
   * @throws {InputError} when the curve is unknown, or `size`, `batch` or `coset` is out of range.
   * @throws {OutOfMemoryError} when the device cannot hold the values and the table.
   * @throws {SelfTestError} when the kernels give a wrong answer on this adapter.
   */
  static async create(gpu: Gpu, options: NttOptions): Promise<Ntt> {
    options = checkOptions(options, RULES);
    const { size, batch = 1, inverse, coset = 1n } = options;
    const curve = curveNamed(options.curve);
    requireInteger("batch", batch, [1, Math.max(1, MAX_NTT_ELEMENTS / size)]);
    if (typeof coset !== "bigint" || coset < 1n || coset >= curve.fr.modulus) {
      throw new InputError(`coset must be a bigint from 1 to r - 1, found ${coset}`);
    }
    const plan = { curve, size, inverse, coset };
    return await onSoundField(gpu, async (gpu) => {
      const paged = size > MAX_BOUND_SIZE;
      const stepEnded = countSteps(2, options);
      await (paged ? selfTestPagedNtt(gpu, curve) : selfTestNtt(gpu, curve, size));
      await stepEnded();
      using unfinished = new DisposableStack();
      const transform = unfinished.use<Transform>(
        paged
          ? await PagedNtt.create(gpu, { ...plan, page: PAGE_SIZE })
          : await createWhole(gpu, plan, batch),
      );
      await stepEnded();
      unfinished.move();
      return new Ntt(transform, paged ? size : size * batch);
    });
  }

  /**
   * Transforms `batch` lists of `size` values.
   *
   * @param values 32-byte little-endian integers, list after list. Those of r or more are reduced.
   * @param options A transform that is too long for one binding has two steps for each page.
   * @returns A new array in the same layout.
   * @throws {InputError} when there are not exactly `batch` × `size` whole values.
   * @throws {KilnError} when the host has no memory for a transform too large for one binding.
   */
  async run(values: Uint8Array, options?: CallOptions): Promise<Uint8Array<ArrayBuffer>> {
    const call = checkCall(options);
    const count = countElements("value", values, SCALAR_BYTES);
    if (count !== this.#count) {
      throw new InputError(`expected ${this.#count} values, found ${count}`);
    }
    return await this.#transform.run(values, call);
  }

  /** Releases the device memory. */
  [Symbol.dispose](): void {
    this.#transform[Symbol.dispose]();
  }
}
