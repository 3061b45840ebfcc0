import liftCode from "../../../../shaders/groth16/keys/lift.wgsl" with { type: "text" };
import recodeCode from "../../../../shaders/groth16/keys/recode.wgsl" with { type: "text" };
import sumsCode from "../../../../shaders/groth16/keys/sums.wgsl" with { type: "text" };
import affineCode from "../../../../shaders/groth16/keys/to_affine.wgsl" with { type: "text" };
import type { Group } from "../../../curves/curve.ts";
import { compileImport } from "../../../curves/msm/bases_import.ts";
import { shorterScalarShader } from "../../../curves/msm/endomorphism.ts";
import { type CodeSize, groupShaders } from "../../../curves/msm/group_shader.ts";
import type { Gpu } from "../../../gpu/gpu.ts";
import type { Kernel } from "../../../gpu/kernel.ts";
import type { ShaderConstants } from "../../../gpu/shader.ts";
import { defineStruct } from "../../../gpu/struct.ts";

export const Points = /* @__PURE__ */ defineStruct("Points", {
  count: "u32",
  each: "u32",
  stride: "u32",
});

/** `count` runs from `first` on. With `tabulates` a run repeats its term, and keeps every sum. */
export const Sums = /* @__PURE__ */ defineStruct("Sums", {
  first: "u32",
  count: "u32",
  windows: "u32",
  window_bits: "u32",
  parts: "u32",
  tabulates: "u32",
});

/** A recoded part of a scalar: 128 bits, and a word of its sign for the last window to run into. */
export const PART_WORDS = 5;
/** The height of the grid of a dispatch of sums. */
export const GRID_ROWS = 16;

/** One group's kernels, and the device as they see it. */
export interface KeyKernels
  extends Record<"check" | "lift" | "recode" | "sums" | "toAffine", Kernel> {
  readonly gpu: Gpu;
  readonly group: Group;
}

/** How many parts the group's endomorphism splits a scalar into. */
export function partsIn({ degree }: Group): number {
  return 2 * degree;
}

/** `size` applies to the kernel of sums. The others take little of the time, and are compact. */
export async function compileKeyKernels(
  gpu: Gpu,
  group: Group,
  size: CodeSize,
): Promise<KeyKernels> {
  const compile = (
    stage: string,
    code: string,
    { size = "compact" as CodeSize, constants = {} as ShaderConstants } = {},
  ): Promise<Kernel> => {
    const includes = [
      ...groupShaders(gpu.profile, group, size),
      shorterScalarShader(group, partsIn(group)),
      Points.shader,
      Sums.shader,
    ];
    return gpu.compile({ name: `${stage}.wgsl`, code, includes }, {
      label: `${group.title}: keys, ${stage}${size === "unrolled" ? ", unrolled" : ""}`,
      constants: { WORKGROUP: gpu.profile.msm.workgroupSize, ...constants },
    });
  };
  const ofSums = { PARTS: partsIn(group), PART_WORDS, GRID_ROWS, MAP_SCALES_Y: group.degree > 1 };
  // All at once, for the implementations that compile on several threads.
  const [sums, toAffine, check, recode, lift] = await Promise.all([
    compile("sums", sumsCode, { size, constants: ofSums }),
    compile("to_affine", affineCode, { constants: { FQ_BITS: group.fq.bits } }),
    compileImport(gpu, group),
    compile("recode", recodeCode, { constants: { PART_WORDS } }),
    compile("lift", liftCode),
  ]);
  return { gpu, group, check, lift, recode, sums, toAffine };
}
