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
import { defineStruct } from "../../gpu/struct.ts";
import { CURVES, type Group } from "../curve.ts";
import { fieldShaders } from "../field/shader.ts";
import { splitShader } from "./endomorphism.ts";
import { basesShader, groupShader, pointsPerWorkgroup } from "./group_shader.ts";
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

/** A dispatch's workgroup counts, then its tasks, each of which runs in `windows` windows. */
export const Launch = defineStruct("Launch", {
  x: "u32",
  y: "u32",
  z: "u32",
  first: "u32",
  count: "u32",
  windows: "u32",
  window_slots: "u32",
  doublings: "u32",
});

type Stage = "digits" | "count" | "place" | "plan" | "schedule" | "accumulate" | "fold";
export type MsmKernels = Record<Stage, Kernel>;

/** How long kernels will run, which decides how long they may take to compile. */
export type Lifetime = "brief" | "ordinary" | "long";

/**
 * Sizes and windows are parameters, so each group compiles once. Only the last two kernels are heavy.
 * For brief work one kernel stands in for both.
 *
 * llvmpipe moves every operand of a loop over products through masked stores, an eighth of the time
 * of an addition. For long work, the loops of the smallest group can therefore be unrolled,
 * at three times the compile time. In the other groups it would gain less and take over ten seconds.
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
    splitShader(group, parts),
    Sort.shader,
    Launch.shader,
    ...fieldShaders(group.fr, "Fr"),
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
    { stage = file, unrolled = false, own = {} } = {},
  ): Promise<Kernel> => {
    const includes = [...shared, groupShader(gpu.profile, group, { unrolled })];
    const shader = { name: `msm_${file}.wgsl`, code, includes };
    const label = `${group.title}: ${stage}${unrolled ? ", unrolled" : ""}`;
    return gpu.compile(shader, { label, constants: { ...constants, ...own } });
  };
  const isBrief = lifetime === "brief";
  const unrolled = lifetime === "long" && gpu.profile.msm.unroll && group === CURVES.bn254.g1;
  const stage = isBrief ? "accumulate and fold" : "fold";
  const { workgroupMemory } = gpu.profile.msm;
  // All at once, for the implementations that compile on several threads.
  const [fold, accumulate, digits, count, place, plan, schedule] = await Promise.all([
    compile("fold", foldCode, { stage, own: { SUMS_RUNS: isBrief } }),
    isBrief ? undefined : compile("accumulate", accumulateCode, { unrolled }),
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
