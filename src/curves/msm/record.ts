/** Records Pippenger's method, from scalars on the device to a few points for each slice of bases. */
import { slicesOf } from "../../gpu/buffer.ts";
import type { Gpu } from "../../gpu/gpu.ts";
import type { Recorder } from "../../runtime/recorder.ts";
import { type Region, REGION_ALIGNMENT } from "../../runtime/region.ts";
import { bindingOf } from "../../runtime/table.ts";
import { SCALAR_BYTES } from "../bytes.ts";
import type { Group } from "../curve.ts";
import { type Bases, type BasesSize, sliceShapes } from "./bases.ts";
import type { Slice } from "./bases_import.ts";
import { workgroupsForPoints } from "./group_shader.ts";
import { compileMsm, Launch, type Lifetime, type MsmKernels, Sort } from "./kernels.ts";
import { chooseLayout, MERGE_LEVELS, type MsmLayout } from "./layout.ts";
import { carveScratch, type Scratch, scratchBytes } from "./scratch.ts";
import { allocateSum } from "./sum.ts";

export interface MsmJob {
  readonly bases: Bases;
  /** One plain 256-bit integer for each base. */
  readonly scalars: Region;
  readonly lifetime?: Lifetime;
}

/** What the stages of one slice's pass work with. */
interface Pass {
  readonly recorder: Recorder;
  readonly kernels: MsmKernels;
  readonly layout: MsmLayout;
  readonly scratch: Scratch;
  readonly slice: Slice;
}

function workgroupsFor({ gpu }: Recorder, invocations: number): number {
  return Math.ceil(invocations / gpu.profile.msm.workgroupSize);
}

/** Sorts the digits into buckets, and the buckets into tasks. */
function recordSort({ recorder, kernels, layout, scratch, slice }: Pass, scalars: Region): void {
  const [counting, placing] = [0, 1].map((placing) => {
    const sort = recorder.uniform(Sort.pack({
      points: slice.count,
      parts: layout.parts,
      window_bits: layout.windowBits,
      windows: layout.windows,
      window_slots: layout.reduction.slots,
      first_spill: layout.firstSpill,
      runs_per_launch: layout.runsPerLaunch,
      placing,
    }));
    return { ...scratch, sort, scalars, finite: slice.finite };
  });
  recorder.clear(scratch.counters);
  recorder.clear(scratch.keys);
  recorder.dispatch(kernels.digits, counting, workgroupsFor(recorder, slice.count));
  recorder.dispatch(kernels.count, counting, { indirect: scratch.grid });
  recorder.dispatch(kernels.plan, counting, workgroupsFor(recorder, layout.firstSpill));
  recorder.dispatch(kernels.schedule, counting, 1);
  recorder.dispatch(kernels.plan, placing, workgroupsFor(recorder, layout.firstSpill));
  recorder.dispatch(kernels.place, placing, { indirect: scratch.grid });
  // Scalars that are all alike make every entry wait for the same counter.
  if (layout.entries > recorder.gpu.profile.msm.additionsPerSubmission) recorder.split();
}

/** Leaves each bucket's sum in its slot. The device has sized these dispatches itself. */
function recordBuckets({ recorder, kernels, layout, scratch, slice }: Pass): void {
  const run = (stage: "accumulate" | "fold", index: number): void => {
    const launch = scratch.launches.slice(index * REGION_ALIGNMENT, Launch.byteLength);
    const bindings = { ...scratch, launch, points: bindingOf(slice.points) };
    recorder.dispatch(kernels[stage], bindings, { indirect: launch });
  };
  for (let index = MERGE_LEVELS; index * REGION_ALIGNMENT < scratch.launches.size; index++) {
    run("accumulate", index);
    recorder.split();
  }
  for (let level = 0; level < layout.mergeLevels; level++) run("fold", level);
}

/** Weighs the buckets and joins the windows. The joins land in the first slots, whose work is done. */
function recordReduction(
  { recorder, kernels, layout, scratch, slice }: Pass,
  output: Region,
): void {
  const { windows, windowBits, windowsPerJoin, reduction: { levels, bitSums, total, slots } } =
    layout;
  const fold = (words: readonly number[], windows: number, doublings: number): void => {
    const count = words.length / 4;
    const tasks = recorder.allocate(Uint32Array.from(words));
    const launch = recorder.allocate(
      Launch.pack({ y: 1, count, windows, window_slots: slots, doublings }),
    );
    recorder.dispatch(
      kernels.fold,
      { ...scratch, tasks, launch, points: bindingOf(slice.points) },
      workgroupsForPoints(recorder.gpu.profile, slice.group, count * windows),
    );
  };
  for (const level of levels) fold(level, windows, 0);
  fold([bitSums, windowBits, 1, total], windows, 1);
  const joins = [...slicesOf(windows, windowsPerJoin)]
    .flatMap(({ first, count }, i) => [total + first * slots, count, slots, i]);
  // A fold with nothing to add writes nothing, and z = 0 stands for infinity.
  const results = scratch.slots.slice(0, output.size);
  recorder.clear(results);
  fold(joins, 1, windowBits);
  recorder.copy(results, output);
}

/** The working memory that an MSM of this size needs. */
export function msmScratchBytes(gpu: Gpu, group: Group, size: BasesSize): number {
  // Only the last slice can differ from the first.
  const ends = sliceShapes(group, size).filter((_, i, all) => i === 0 || i === all.length - 1);
  return Math.max(0, ...ends.map((slice) => scratchBytes(group, chooseLayout(gpu, group, slice))));
}

/**
 * Records the jobs one after another in the same working memory, which comes from the recorder
 * unless it is given. Returns a region for each job, to be read and passed to `decodeSum`.
 */
export async function recordMsms(
  recorder: Recorder,
  jobs: readonly MsmJob[],
  memory?: Region,
): Promise<Region[]> {
  const { gpu } = recorder;
  const needs = jobs.flatMap(({ bases }) => bases.slices)
    .map(({ group, layout }) => scratchBytes(group, layout));
  memory ??= recorder.allocate(Math.max(0, ...needs));
  const sums: Region[] = [];
  for (const { bases: { group, slices }, scalars, lifetime = "ordinary" } of jobs) {
    const { region, places } = allocateSum(recorder, group, slices.map(({ layout }) => layout));
    for (const [index, slice] of slices.entries()) {
      const { layout } = slice;
      const scratch = carveScratch(memory, group, layout);
      const kernels = await compileMsm(gpu, group, { lifetime, parts: layout.parts });
      const pass = { recorder, kernels, layout, scratch, slice };
      recordSort(pass, scalars.slice(slice.first * SCALAR_BYTES, slice.count * SCALAR_BYTES));
      recordBuckets(pass);
      recordReduction(pass, places[index]);
      recorder.split();
    }
    sums.push(region);
  }
  return sums;
}
