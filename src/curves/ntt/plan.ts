import passCode from "../../../shaders/curves/ntt/ntt_pass.wgsl" with { type: "text" };
import scaleCode from "../../../shaders/curves/ntt/ntt_scale.wgsl" with { type: "text" };
import { slicesOf } from "../../gpu/buffer.ts";
import { InputError, UsageError } from "../../gpu/errors.ts";
import type { Gpu } from "../../gpu/gpu.ts";
import type { Kernel } from "../../gpu/kernel.ts";
import type { Shader } from "../../gpu/shader.ts";
import { defineStruct } from "../../gpu/struct.ts";
import type { Recorder } from "../../runtime/recorder.ts";
import type { Region } from "../../runtime/region.ts";
import { encodeIntegers, SCALAR_BYTES } from "../bytes.ts";
import type { Curve } from "../curve.ts";
import { fieldFor } from "../field/field.ts";
import { fieldShader } from "../field/shader.ts";
import { finalFactors, type NttPlanOptions, twiddleFactors } from "./factors.ts";

/** As many elements as one binding holds under WebGPU's default limits. */
export const MAX_NTT_SIZE = 1 << 22;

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

export function requireNttSize(size: number): void {
  if (size >= 1 && size <= MAX_NTT_SIZE && 2 ** Math.round(Math.log2(size)) === size) return;
  throw new InputError(`size must be a power of two from 1 to ${MAX_NTT_SIZE}, found ${size}`);
}

/** Compiles a kernel that may include "Fr", and has workgroups of `WORKGROUP` elements. */
export function compileOverScalars(
  gpu: Gpu,
  shader: Shader,
  { curve, role, entry }: { curve: Curve; role: string; entry?: string },
): Promise<Kernel> {
  const includes = [fieldShader(fieldFor(gpu.profile, curve.fr), "Fr"), ...shader.includes ?? []];
  const constants = { WORKGROUP: gpu.profile.ntt.workgroupSize };
  return gpu.compile({ ...shader, includes }, {
    entry,
    label: `${curve.name} Fr: ${role}`,
    constants,
  });
}

/** The workgroups of a kernel that has an invocation for each of `count` elements. */
export function workgroupsOver({ gpu }: Recorder, count: number): number {
  return Math.ceil(count / gpu.profile.ntt.workgroupSize);
}

/** The device memory of one plan that records one transform at a time. */
export function nttBytes(size: number): number {
  return 2 * size * SCALAR_BYTES + TABLE_BYTES;
}

/** A transform of one size and kind whose tables are ready, and which records any number of runs. */
export class NttPlan {
  readonly #twiddles: Region;
  readonly #scalings: { factors: Region; shift: number }[];
  #scratch: Region | undefined;

  private constructor(
    private readonly recorder: Recorder,
    private readonly kernels: { scale: Kernel; passes: readonly (readonly [number, Kernel])[] },
    private readonly options: NttPlanOptions,
  ) {
    this.#twiddles = this.#recordTwiddles();
    this.#scalings = finalFactors(options).map(({ row, shift }) => ({
      factors: this.#upload(row),
      shift,
    }));
  }

  /** Records the making of the twiddle table, which costs about a tenth of one transform. */
  static async create(recorder: Recorder, options: NttPlanOptions): Promise<NttPlan> {
    requireNttSize(options.size);
    const includes = [Pass.shader, Scale.shader];
    const compile = (name: string, code: string, entry?: string): Promise<Kernel> =>
      compileOverScalars(recorder.gpu, { name, code, includes }, {
        curve: options.curve,
        role: `NTT ${entry ?? "scale"}`,
        entry,
      });
    const passes: [number, Kernel][] = [];
    const kernels = new Map<number, Kernel>();
    for (let left = options.size; left > 1;) {
      const radix = left === 2 || options.brief ? 2 : 4;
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
    if (values.size % (size * SCALAR_BYTES) !== 0) {
      throw new UsageError(`${values.size} bytes are not whole transforms of ${size} elements`);
    }
    const most = Math.min(values.size, MAX_NTT_SIZE * SCALAR_BYTES);
    if ((this.#scratch?.size ?? 0) < most) this.#scratch = recorder.allocate(most);
    for (const { first, count } of slicesOf(values.size, most)) {
      this.#recordPart(recorder, values.slice(first, count), this.#scratch!.slice(0, count));
    }
  }

  #recordPart(recorder: Recorder, values: Region, scratch: Region): void {
    const { size } = this.options;
    const count = values.size / SCALAR_BYTES;
    let [source, destination, span] = [values, scratch, 1];
    for (const [radix, kernel] of this.kernels.passes) {
      const butterflies = count / radix;
      const step = recorder.uniform(Pass.pack({ size, span, butterflies }));
      const bindings = { step, twiddles: this.#twiddles, source, destination };
      recorder.dispatch(kernel, bindings, workgroupsOver(recorder, butterflies));
      if (count >= recorder.gpu.profile.ntt.elementsPerSubmission) recorder.split();
      [source, destination, span] = [destination, source, span * radix];
    }
    if (source !== values) recorder.copy(source, values);
    for (const { factors, shift } of this.#scalings) {
      const factor_mask = factors.size / SCALAR_BYTES - 1;
      const scale = recorder.uniform(Scale.pack({ count, factor_shift: shift, factor_mask }));
      recorder.dispatch(
        this.kernels.scale,
        { scale, factors, values },
        workgroupsOver(recorder, count),
      );
    }
  }

  #upload(factors: readonly bigint[]): Region {
    const { modulus, radix } = this.options.curve.fr;
    const montgomery = factors.map((factor) => factor * radix % modulus);
    return this.recorder.allocate(encodeIntegers(montgomery, SCALAR_BYTES));
  }

  #recordTwiddles(): Region {
    const { recorder, kernels, options } = this;
    const values = recorder.allocate(options.size * SCALAR_BYTES);
    twiddleFactors(options).forEach((row, stage) => {
      const factors = this.#upload(row);
      if (stage === 0) return recorder.copy(factors, values.slice(SCALAR_BYTES));
      const count = 2 ** stage;
      const places = { source: count / 2, source_shift: 1, destination: count };
      const scale = recorder.uniform(Scale.pack({ count, ...places, factor_mask: 1 }));
      recorder.dispatch(kernels.scale, { scale, factors, values }, workgroupsOver(recorder, count));
    });
    return values;
  }
}
