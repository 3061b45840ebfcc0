import passCode from "../../../shaders/curves/ntt/ntt_pass.wgsl" with { type: "text" };
import scaleCode from "../../../shaders/curves/ntt/ntt_scale.wgsl" with { type: "text" };
import stagesCode from "../../../shaders/curves/ntt/ntt_stages.wgsl" with { type: "text" };
import { slicesOf } from "../../gpu/buffer.ts";
import { UsageError } from "../../gpu/errors.ts";
import type { Gpu } from "../../gpu/gpu.ts";
import type { Kernel } from "../../gpu/kernel.ts";
import type { Shader } from "../../gpu/shader.ts";
import { defineStruct } from "../../gpu/struct.ts";
import type { Recorder } from "../../runtime/recorder.ts";
import { Region } from "../../runtime/region.ts";
import { bindingOf, recordFill, type Table, tableShader } from "../../runtime/table.ts";
import { texelsBytes } from "../../runtime/texels.ts";
import { encodeIntegers, SCALAR_BYTES } from "../bytes.ts";
import type { Curve } from "../curve.ts";
import { fieldFor } from "../field/limbs.ts";
import { fieldShader } from "../field/shader.ts";
import { finalFactors, type NttPlanOptions, twiddleFactors } from "./factors.ts";

/** As many elements as one binding holds under WebGPU's default limits. */
export const MAX_BOUND_SIZE = 1 << 22;

/** More than a plan's uniforms and short tables take, unless it undoes a coset. */
const TABLE_BYTES = 32 << 10;

const Pass = defineStruct("Pass", {
  size: "u32",
  span: "u32",
  butterflies: "u32",
  columns_log: "u32",
  stages: "u32",
  in_place: "u32",
});
const Scale = defineStruct("Scale", {
  count: "u32",
  source: "u32",
  source_shift: "u32",
  destination: "u32",
  factor_shift: "u32",
  factor_mask: "u32",
});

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

export function compileScaling(gpu: Gpu, curve: Curve): Promise<Kernel> {
  const shader = { name: "ntt_scale.wgsl", code: scaleCode, includes: [Scale.shader] };
  return compileOverScalars(gpu, shader, { curve, role: "NTT scale" });
}

export function encodeFactors(gpu: Gpu, { fr }: Curve, factors: readonly bigint[]): Uint8Array {
  const { radix, modulus } = fieldFor(gpu.profile, fr);
  return encodeIntegers(factors.map((factor) => factor * radix % modulus), SCALAR_BYTES);
}

/** Multiplies `values` by a row of factors, each of which applies to 2^shift neighbours. */
export function recordScaling(
  recorder: Recorder,
  kernel: Kernel,
  { factors, values, shift }: { factors: Region; values: Region; shift: number },
): void {
  const [count, factor_mask] = [values.size / SCALAR_BYTES, factors.size / SCALAR_BYTES - 1];
  const scale = recorder.uniform(Scale.pack({ count, factor_shift: shift, factor_mask }));
  recorder.dispatch(kernel, { scale, factors, values }, workgroupsOver(recorder, count));
}

/** Passes in registers load every value that they use, so they take the cheapest loads. */
function readsTextures({ profile }: Gpu): boolean {
  return !profile.ntt.workgroupMemory;
}

/** The device memory of one plan that has a workspace, and records one transform at a time. */
export function nttBytes(size: number): number {
  return 2 * texelsBytes(size * SCALAR_BYTES) + TABLE_BYTES;
}

interface PassKernel {
  /** The logarithm of its radix. */
  readonly stages: number;
  readonly kernel: Kernel;
  /** Whether the lanes of a workgroup share each butterfly. */
  readonly shared: boolean;
}

export async function compilePasses(
  gpu: Gpu,
  { curve, size, brief }: NttPlanOptions,
): Promise<PassKernel[]> {
  const { workgroupMemory: shared, workgroupSize } = gpu.profile.ntt;
  const most = shared ? Math.log2(2 * workgroupSize) : brief ? 1 : 2;
  const tables = ["source", "twiddles"].map((name) => tableShader({ textures: true }, name));
  const shader = shared
    ? { name: "ntt_stages.wgsl", code: stagesCode, includes: [Pass.shader] }
    : { name: "ntt_pass.wgsl", code: passCode, includes: [Pass.shader, ...tables] };
  const kernels = new Map<string | undefined, Kernel>();
  const passes: PassKernel[] = [];
  for (let left = Math.log2(size); left > 0;) {
    const stages = Math.ceil(left / Math.ceil(left / most));
    const entry = shared ? undefined : `radix${2 ** stages}`;
    const kernel = kernels.get(entry) ??
      await compileOverScalars(gpu, shader, { curve, role: `NTT ${entry ?? "stages"}`, entry });
    kernels.set(entry, kernel);
    passes.push({ stages, kernel, shared });
    left -= stages;
  }
  return passes;
}

/** A transform of one size and kind whose tables are ready, and which records any number of runs. */
export class NttPlan {
  readonly #twiddles: Table;
  readonly #scalings: { factors: Region; shift: number }[];
  #scratch: Table | undefined;

  private constructor(
    private readonly recorder: Recorder,
    private readonly kernels: { scale: Kernel; passes: readonly PassKernel[] },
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
    const passes = await compilePasses(recorder.gpu, options);
    const scale = await compileScaling(recorder.gpu, options.curve);
    return new NttPlan(recorder, { scale, passes }, options);
  }

  /**
   * Records the transforms that lie back to back in `values`, in place and in natural order. They
   * take any 256-bit integers and leave residues. `recorder` may belong to a later graph.
   */
  record(values: Region, recorder: Recorder = this.recorder): void {
    const size = this.options.size * (this.options.columns ?? 1);
    if (values.size % (size * SCALAR_BYTES) !== 0) {
      throw new UsageError(`${values.size} bytes are not whole transforms of ${size} elements`);
    }
    const most = Math.min(values.size, MAX_BOUND_SIZE * SCALAR_BYTES);
    if ((this.#scratch?.size ?? 0) < most) {
      this.#scratch = readsTextures(recorder.gpu)
        ? recorder.allocateTexels(most)
        : recorder.allocate(most);
    }
    for (const { first, count } of slicesOf(values.size, most)) {
      this.#recordPart(recorder, values.slice(first, count), this.#scratch!);
    }
  }

  #recordPart(recorder: Recorder, values: Region, scratch: Table): void {
    const { columns = 1 } = this.options;
    const [size, columns_log] = [this.options.size * columns, Math.log2(columns)];
    const count = values.size / SCALAR_BYTES;
    // Passes go back and forth between two buffers, or else each from a copy in a texture.
    const spare = scratch instanceof Region ? scratch.slice(0, values.size) : values;
    let [source, destination, span] = [values, spare, columns];
    const { passes } = this.kernels;
    for (const [index, { stages, kernel, shared }] of passes.entries()) {
      const butterflies = count >> stages;
      // A last pass writes the places that it reads, so with a barrier it needs no copy back.
      const inPlace = shared && index === passes.length - 1 && source === values;
      if (inPlace) [source, destination] = [destination, source];
      const step = recorder.uniform(
        Pass.pack({ size, span, butterflies, columns_log, stages, in_place: Number(inPlace) }),
      );
      const input = spare === values ? scratch : source;
      if (input !== source) recordFill(recorder, source, input);
      const tables = { twiddles: bindingOf(this.#twiddles), source: bindingOf(input) };
      const bindings = { step, ...tables, destination };
      recorder.dispatch(
        kernel,
        bindings,
        workgroupsOver(recorder, shared ? count / 2 : butterflies),
      );
      if (count >= recorder.gpu.profile.ntt.elementsPerSubmission) recorder.split();
      [source, destination, span] = [destination, source, span << stages];
    }
    if (source !== values) recorder.copy(source, values);
    for (const { factors, shift } of this.#scalings) {
      recordScaling(recorder, this.kernels.scale, { factors, values, shift: shift + columns_log });
    }
  }

  #upload(factors: readonly bigint[]): Region {
    return this.recorder.allocate(encodeFactors(this.recorder.gpu, this.options.curve, factors));
  }

  #recordTwiddles(): Table {
    const { recorder, kernels, options } = this;
    const [textures, size] = [readsTextures(recorder.gpu), options.size * SCALAR_BYTES];
    const values = textures && options.workspace?.slice(0, size) || recorder.allocate(size);
    twiddleFactors(options).forEach((row, stage) => {
      const factors = this.#upload(row);
      if (stage === 0) return recorder.copy(factors, values.slice(SCALAR_BYTES));
      const count = 2 ** stage;
      const places = { source: count / 2, source_shift: 1, destination: count };
      const scale = recorder.uniform(Scale.pack({ count, ...places, factor_mask: 1 }));
      recorder.dispatch(kernels.scale, { scale, factors, values }, workgroupsOver(recorder, count));
    });
    if (!textures) return values;
    const texels = recorder.allocateTexels(values.size);
    recordFill(recorder, values, texels);
    return texels;
  }
}
