import accumulateCode from "../../../shaders/curves/msm/msm_accumulate.wgsl" with { type: "text" };
import binsCode from "../../../shaders/curves/msm/msm_bins.wgsl" with { type: "text" };
import digitsCode from "../../../shaders/curves/msm/msm_digits.wgsl" with { type: "text" };
import entriesCode from "../../../shaders/curves/msm/msm_entries.wgsl" with { type: "text" };
import foldCode from "../../../shaders/curves/msm/msm_fold.wgsl" with { type: "text" };
import planCode from "../../../shaders/curves/msm/msm_plan.wgsl" with { type: "text" };
import scheduleCode from "../../../shaders/curves/msm/msm_schedule.wgsl" with { type: "text" };
import slotsCode from "../../../shaders/curves/msm/msm_slots.wgsl" with { type: "text" };
import sortCode from "../../../shaders/curves/msm/msm_sort.wgsl" with { type: "text" };
import countCode from "../../../shaders/curves/msm/msm_sort_count.wgsl" with { type: "text" };
import sharedCountCode from "../../../shaders/curves/msm/msm_sort_count_shared.wgsl" with {
  type: "text",
};
import placeCode from "../../../shaders/curves/msm/msm_sort_place.wgsl" with { type: "text" };
import tasksCode from "../../../shaders/curves/msm/msm_tasks.wgsl" with { type: "text" };
import type { Gpu } from "../../gpu/gpu.ts";
import type { Kernel } from "../../gpu/kernel.ts";
import type { DeviceProfile } from "../../gpu/profile.ts";
import { defineStruct } from "../../gpu/struct.ts";
import type { Group } from "../curve.ts";
import { shorterScalarShader } from "./endomorphism.ts";
import { basesShader, type CodeSize, groupShaders, pointsPerWorkgroup } from "./group_shader.ts";
import { MAX_RUN, MERGE_LEVELS } from "./layout.ts";
import { FAN_IN } from "./reduction.ts";

/** The parameters of the sorting stages. `placing` is 0 while they count, and 1 while they place. */
export const Sort = defineStruct("Sort", {
  points: "u32",
  parts: "u32",
  window_bits: "u32",
  windows: "u32",
  window_slots: "u32",
  first_spill: "u32",
  runs_per_launch: "u32",
  placing: "u32",
});

/**
 * A dispatch's workgroup counts, then its tasks, each of which runs in `windows` windows. From slot
 * `origin` on, the windows' members lie `window_slots` apart, and their results `result_slots`.
 */
export const Launch = defineStruct("Launch", {
  x: "u32",
  y: "u32",
  z: "u32",
  first: "u32",
  count: "u32",
  windows: "u32",
  origin: "u32",
  window_slots: "u32",
  result_slots: "u32",
  doublings: "u32",
});

type Stage = "digits" | "count" | "place" | "plan" | "schedule" | "accumulate" | "fold";
export type MsmKernels = Record<Stage, Kernel>;

/** How long kernels will run, which decides how long they may take to compile. */
export type Lifetime = "brief" | "ordinary" | "long";

/**
 * llvmpipe moves every operand of a loop over products through masked stores: an eighth of the time
 * of an addition in 32 bits, and a third in 64. Unrolling takes three times as long to compile,
 * which in the larger groups would be over ten seconds. So additions are unrolled only for long
 * work on software adapters.
 */
export function unrolls({ msm, field }: DeviceProfile, { fq, degree }: Group): boolean {
  return msm.unroll && fq.bytes * degree <= (field.int64 ? 64 : 32);
}

/**
 * Sizes and windows are parameters, so each group compiles once. Only the last two kernels are heavy.
 * For brief work one kernel stands in for both.
 */
export async function compileMsm(
  gpu: Gpu,
  group: Group,
  { lifetime, parts }: { lifetime: Lifetime; parts: number },
): Promise<MsmKernels> {
  const shared = [
    { name: "msm_bins.wgsl", code: binsCode },
    { name: "msm_entries.wgsl", code: entriesCode },
    { name: "msm_sort.wgsl", code: sortCode },
    { name: "msm_tasks.wgsl", code: tasksCode },
    { name: "msm_slots.wgsl", code: slotsCode },
    basesShader(gpu.profile, group),
    shorterScalarShader(group, parts),
    Sort.shader,
    Launch.shader,
  ];
  const constants = {
    WORKGROUP: gpu.profile.msm.workgroupSize,
    MAX_RUN,
    TASKS_PER_WORKGROUP: pointsPerWorkgroup(gpu.profile, group),
    MERGE_LEVELS,
    FAN_IN,
  };
  const compile = (
    file: string,
    code: string,
    { stage = file, size = "compact" as CodeSize, own = {} } = {},
  ): Promise<Kernel> => {
    const includes = [...shared, ...groupShaders(gpu.profile, group, size)];
    const shader = { name: `msm_${file}.wgsl`, code, includes };
    const label = `${group.title}: ${stage}${size === "unrolled" ? ", unrolled" : ""}`;
    return gpu.compile(shader, { label, constants: { ...constants, ...own } });
  };
  const isBrief = lifetime === "brief";
  const size = lifetime === "long" && unrolls(gpu.profile, group) ? "unrolled" : "ordinary";
  const stage = isBrief ? "accumulate and fold" : "fold";
  const { workgroupMemory } = gpu.profile.msm;
  // All at once, for the implementations that compile on several threads.
  const [fold, accumulate, digits, count, place, plan, schedule] = await Promise.all([
    compile("fold", foldCode, {
      stage,
      size: isBrief ? "compact" : "ordinary",
      own: { SUMS_RUNS: isBrief },
    }),
    isBrief ? undefined : compile("accumulate", accumulateCode, { size }),
    compile("digits", digitsCode, { stage: parts > 1 ? `digits of ${parts} parts` : "digits" }),
    workgroupMemory
      ? compile("sort_count_shared", sharedCountCode, { stage: "sort, count" })
      : compile("sort_count", countCode, { stage: "sort, count" }),
    compile("sort_place", placeCode, { stage: "sort, place" }),
    compile("plan", planCode),
    compile("schedule", scheduleCode),
  ]);
  return { digits, count, place, plan, schedule, accumulate: accumulate ?? fold, fold };
}
