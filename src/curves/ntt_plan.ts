import passCode from "../../shaders/curves/ntt_pass.wgsl" with { type: "text" };
import scaleCode from "../../shaders/curves/ntt_scale.wgsl" with { type: "text" };
import { invert } from "../deps/noble.ts";
import { InputError, UsageError } from "../gpu/errors.ts";
import type { Kernel } from "../gpu/kernel.ts";
import { defineStruct } from "../gpu/struct.ts";
import type { Recorder } from "../runtime/recorder.ts";
import type { Region } from "../runtime/region.ts";
import { encodeIntegers } from "./bytes.ts";
import type { Curve } from "./curve.ts";
import { type Field, rootOfUnity } from "./field.ts";
import { fieldShader } from "./field_shader.ts";

/** As many elements as one binding holds under WebGPU's default limits. */
export const MAX_NTT_SIZE = 1 << 22;

const ELEMENT_BYTES = 32;
const WORKGROUP = 128;
/** A pass over this many elements gets a submission of its own. */
const LONG_PASS = 1 << 19;

/** More than a plan's uniforms and short tables take, unless it undoes a coset. */
const TABLE_BYTES = 32 << 10;

const Pass = defineStruct("Pass", { size: "u32", span: "u32", butterflies: "u32" });
const Scale = defineStruct("Scale", {
  count: "u32",
  source: "u32",
  source_shift: "u32",
  destination: "u32",
  factor_shift: "u32",
  factor_mask: "u32",
});

export interface NttPlanOptions {
  readonly curve: Curve;
  readonly size: number;
  readonly inverse?: boolean;
  /** The values are those at coset·ω^i. */
  readonly coset?: bigint;
  /** Leaves an inverse transform's results multiplied by `size`, which saves a pass. */
  readonly unscaled?: boolean;
}

export function requireNttSize(size: number): void {
  if (size >= 1 && size <= MAX_NTT_SIZE && 2 ** Math.round(Math.log2(size)) === size) return;
  throw new InputError(`size must be a power of two from 1 to ${MAX_NTT_SIZE}, found ${size}`);
}

/** The device memory of one plan that records one transform at a time. */
export function nttBytes(size: number): number {
  return 2 * size * ELEMENT_BYTES + TABLE_BYTES;
}

/** x^(2^(count−1)), …, x², x: one power for each stage, shortest transforms first. */
function stagePowers({ modulus }: Field, x: bigint, count: number): bigint[] {
  const powers: bigint[] = [];
  for (; powers.length < count; x = x * x % modulus) powers.unshift(x);
  return powers;
}

/** first, first·x, first·x², … */
function geometric({ modulus }: Field, [first, x]: bigint[], count: number): bigint[] {
  let value = first;
  return Array.from({ length: count }, (_, i) => i === 0 ? value : value = value * x % modulus);
}

/** A row of factors, each of which applies to 2^shift neighbouring values. The row repeats. */
interface Scaling {
  readonly factors: Region;
  readonly shift: number;
}

/** A transform of one size and kind whose tables are ready, and which records any number of runs. */
export class NttPlan {
  readonly #twiddles: Region;
  readonly #scalings: Scaling[];
  #scratch: Region | undefined;

  private constructor(
    private readonly recorder: Recorder,
    private readonly kernels: { scale: Kernel; passes: readonly (readonly [number, Kernel])[] },
    private readonly options: NttPlanOptions,
  ) {
    this.#twiddles = this.#recordTwiddles();
    this.#scalings = this.#finalScalings();
  }

  /** Records the making of the twiddle table, which costs about a tenth of one transform. */
  static async create(recorder: Recorder, options: NttPlanOptions): Promise<NttPlan> {
    requireNttSize(options.size);
    const includes = [fieldShader(options.curve.fr, "Fr"), Pass.shader, Scale.shader];
    const compile = (name: string, code: string, entry?: string): Promise<Kernel> =>
      recorder.gpu.compile({ name, code, includes }, { entry, constants: { WORKGROUP } });
    const passes: [number, Kernel][] = [];
    const kernels = new Map<number, Kernel>();
    for (let left = options.size; left > 1;) {
      const radix = left === 2 ? 2 : 4;
      const kernel = kernels.get(radix) ??
        await compile("ntt_pass.wgsl", passCode, `radix${radix}`);
      kernels.set(radix, kernel);
      passes.push([radix, kernel]);
      left /= radix;
    }
    const scale = await compile("ntt_scale.wgsl", scaleCode);
    return new NttPlan(recorder, { scale, passes }, options);
  }

  /**
   * Records the transforms that lie back to back in `values`, in place and in natural order. They
   * take any 256-bit integers and leave residues. `recorder` may belong to a later graph.
   */
  record(values: Region, recorder: Recorder = this.recorder): void {
    const { size } = this.options;
    if (values.size % (size * ELEMENT_BYTES) !== 0) {
      throw new UsageError(`${values.size} bytes are not whole transforms of ${size} elements`);
    }
    const most = Math.min(values.size, MAX_NTT_SIZE * ELEMENT_BYTES);
    if ((this.#scratch?.size ?? 0) < most) this.#scratch = recorder.allocate(most);
    for (let at = 0; at < values.size; at += most) {
      const part = values.slice(at, Math.min(most, values.size - at));
      this.#recordPart(recorder, part, this.#scratch!.slice(0, part.size));
    }
  }

  #recordPart(recorder: Recorder, values: Region, scratch: Region): void {
    const { size } = this.options;
    const count = values.size / ELEMENT_BYTES;
    let [source, destination, span] = [values, scratch, 1];
    for (const [radix, kernel] of this.kernels.passes) {
      const butterflies = count / radix;
      const step = recorder.uniform(Pass.pack({ size, span, butterflies }));
      const bindings = { step, twiddles: this.#twiddles, source, destination };
      recorder.dispatch(kernel, bindings, Math.ceil(butterflies / WORKGROUP));
      if (count >= LONG_PASS) recorder.split();
      [source, destination, span] = [destination, source, span * radix];
    }
    if (source !== values) recorder.copy(source, values);
    for (const { factors, shift } of this.#scalings) {
      const factor_mask = factors.size / ELEMENT_BYTES - 1;
      const scale = recorder.uniform(Scale.pack({ count, factor_shift: shift, factor_mask }));
      recorder.dispatch(
        this.kernels.scale,
        { scale, factors, values },
        Math.ceil(count / WORKGROUP),
      );
    }
  }

  #montgomery(values: readonly bigint[]): Uint8Array {
    const { modulus, radix } = this.options.curve.fr;
    return encodeIntegers(values.map((value) => value * radix % modulus), ELEMENT_BYTES);
  }

  /** Stage k has the twiddles shifts[k]·roots[k]^j, so a forward transform's coset costs nothing. */
  #recordTwiddles(): Region {
    const { recorder, options: { curve: { fr }, size, inverse, coset = 1n } } = this;
    const stages = Math.log2(size);
    const root = rootOfUnity(fr, size);
    const shift = inverse ? 1n : coset;
    const roots = stagePowers(fr, inverse ? invert(root, fr.modulus) : root, stages);
    const unshifts = stagePowers(fr, invert(shift, fr.modulus), stages);
    const values = recorder.allocate(size * ELEMENT_BYTES);
    if (size === 1) return values;
    const [first] = stagePowers(fr, shift, stages);
    recorder.copy(recorder.allocate(this.#montgomery([first])), values.slice(ELEMENT_BYTES));
    for (let k = 1; k < stages; k++) {
      // The stage before has the squares of this one's shift and root.
      const factors = recorder.allocate(this.#montgomery([unshifts[k], unshifts[k] * roots[k]]));
      const count = 2 ** k;
      const scale = recorder.uniform(
        Scale.pack({
          count,
          source: count / 2,
          source_shift: 1,
          destination: count,
          factor_mask: 1,
        }),
      );
      recorder.dispatch(
        this.kernels.scale,
        { scale, factors, values },
        Math.ceil(count / WORKGROUP),
      );
    }
    return values;
  }

  #finalScalings(): Scaling[] {
    const { curve: { fr }, size, inverse, coset = 1n, unscaled } = this.options;
    const row = (values: bigint[], shift = 0): Scaling => (
      { factors: this.recorder.allocate(this.#montgomery(values)), shift }
    );
    // With no pass at all, something must still reduce the values.
    if (size === 1) return [row([1n])];
    if (!inverse) return [];
    const scale = unscaled ? 1n : invert(BigInt(size), fr.modulus);
    if (coset === 1n) return unscaled ? [] : [row([scale])];
    // Coefficient i is divided by coset^i in two steps, so that both tables are short.
    const shift = Math.log2(size) >> 1;
    const ratio = invert(coset, fr.modulus);
    const [coarse] = stagePowers(fr, ratio, shift + 1);
    return [
      row(geometric(fr, [scale, ratio], 2 ** shift)),
      row(geometric(fr, [1n, coarse], size >> shift), shift),
    ];
  }
}
