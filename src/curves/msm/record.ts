/** Records Pippenger's method, from scalars on the device to a few points for each slice of bases. */
import { bytesOf } from "../../gpu/buffer.ts";
import type { Gpu } from "../../gpu/gpu.ts";
import { joinBytes } from "../../io/sources.ts";
import type { Recorder } from "../../runtime/recorder.ts";
import { type Region, REGION_ALIGNMENT } from "../../runtime/region.ts";
import { bindingOf } from "../../runtime/table.ts";
import { SCALAR_BYTES } from "../bytes.ts";
import type { Group } from "../curve.ts";
import { range } from "../field/field.ts";
import { type Bases, type BasesSize, sliceShapes } from "./bases.ts";
import type { Slice } from "./bases_import.ts";
import { workgroupsForPoints } from "./group_shader.ts";
import { compileMsm, Launch, type Lifetime, type MsmKernels, Sort } from "./kernels.ts";
import { additionsPerSubmission, chooseLayout, MERGE_LEVELS, type MsmLayout } from "./layout.ts";
import {
  batchesOf,
  type BatchScratch,
  carveScratch,
  type Scratch,
  scratchBytes,
} from "./scratch.ts";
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
  /** The index of its first slot among those of the passes that are reduced with it. */
  readonly origin: number;
  readonly slice: Slice;
  /** Where the sums of its windows go. */
  readonly output: Region;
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
  for (const region of [scratch.counters, scratch.occupied, scratch.keys]) recorder.clear(region);
  recorder.dispatch(kernels.digits, counting, workgroupsFor(recorder, slice.count));
  recorder.dispatch(kernels.count, counting, { indirect: scratch.grid });
  recorder.dispatch(kernels.plan, counting, workgroupsFor(recorder, layout.firstSpill));
  recorder.dispatch(kernels.schedule, counting, 1);
  recorder.dispatch(kernels.plan, placing, workgroupsFor(recorder, layout.firstSpill));
  recorder.dispatch(kernels.place, placing, { indirect: scratch.grid });
  // Equal scalars serialise on one atomic counter, so a large sort gets its own submission.
  if (layout.entries > recorder.gpu.profile.msm.additionsPerSubmission) recorder.split();
}

/** Leaves each bucket's sum in its slot. The device has sized these dispatches itself. */
function recordBuckets({ recorder, kernels, layout, scratch, slice }: Pass): void {
  const run = (stage: "accumulate" | "fold", index: number): void => {
    const launch = scratch.launches.slice(index * REGION_ALIGNMENT, Launch.byteLength);
    const bindings = { ...scratch, launches: launch, points: bindingOf(slice.points) };
    recorder.dispatch(kernels[stage], bindings, { indirect: launch });
  };
  for (let index = MERGE_LEVELS; index * REGION_ALIGNMENT < scratch.launches.size; index++) {
    run("accumulate", index);
    recorder.split();
  }
  for (let level = 0; level < layout.mergeLevels; level++) run("fold", level);
  // The next pass may fill a submission by itself.
  if (2 * layout.entries > additionsPerSubmission(recorder.gpu, slice.group)) recorder.split();
}

/**
 * Bucket reduction: Σ j·B[j] for each window. A level has too few tasks to fill the device, so all
 * the passes share its dispatch. The sums overwrite a pass's first slots, and the host joins them.
 */
function recordReduction(passes: readonly Pass[], { slots, occupied }: BatchScratch): void {
  const [{ recorder, kernels, scratch: { entries }, slice: { group, points } }] = passes;
  const fold = (
    tasksOf: (layout: MsmLayout) => readonly number[],
    { isLast = false } = {},
  ): void => {
    const words = passes.map(({ layout }) => tasksOf(layout));
    const counts = words.map(({ length }) => length / 4);
    const widths = passes.map(({ layout }, i) =>
      workgroupsForPoints(recorder.gpu.profile, group, counts[i] * layout.windows)
    );
    const workgroups = widths.reduce((sum, width) => sum + width);
    // Passes differ in how many buckets they fill, so workgroups are interleaved to balance the
    // load.
    const rows = Math.min(Math.ceil(workgroups / 32), 16);
    let first = 0;
    const launches = passes.map(({ origin, layout: { windows, reduction } }, i) => {
      const count = counts[i];
      return Launch.pack({
        x: widths[i],
        y: rows,
        first: (first += count) - count,
        count,
        windows,
        origin,
        window_slots: reduction.slots,
        result_slots: isLast ? 1 : reduction.slots,
        doublings: Number(isLast),
      });
    });
    recorder.dispatch(kernels.fold, {
      slots,
      occupied,
      entries,
      points: bindingOf(points),
      tasks: recorder.allocate(Uint32Array.from(words.flat())),
      launches: recorder.allocate(joinBytes(launches.map(bytesOf))),
    }, [Math.ceil(workgroups / rows), rows, 1]);
  };
  const levels = Math.max(...passes.map(({ layout }) => layout.reduction.levels.length));
  for (const level of range(levels)) fold(({ reduction }) => reduction.levels[level] ?? []);
  // A fold with nothing to add writes nothing, and z = 0 stands for infinity.
  const results = passes.map(({ scratch, output }) => scratch.slots.slice(0, output.size));
  for (const region of results) recorder.clear(region);
  fold(({ reduction, windowBits }) => [reduction.bitSums, windowBits, 1, 0], { isLast: true });
  passes.forEach(({ output }, i) => recorder.copy(results[i], output));
}

/** The working memory of MSMs of these sizes that are recorded together. */
export function msmScratchBytes(
  gpu: Gpu,
  sums: readonly { readonly group: Group; readonly size: BasesSize }[],
): number {
  const passes = sums.flatMap(({ group, size }) =>
    sliceShapes(gpu, group, size).map((shape) => ({
      group,
      layout: chooseLayout(gpu, group, shape),
    }))
  );
  return neededBytes(batchesOf(gpu, passes));
}

function neededBytes(batches: readonly (readonly Pick<Slice, "group" | "layout">[])[]): number {
  const needs = batches.map((batch) =>
    scratchBytes(batch[0].group, batch.map(({ layout }) => layout))
  );
  return Math.max(0, ...needs);
}

/**
 * Records the jobs in the same working memory, which comes from the recorder unless it is given.
 * Returns a region for each job, to be read and passed to `decodeSum`.
 */
export async function recordMsms(
  recorder: Recorder,
  jobs: readonly MsmJob[],
  memory?: Region,
): Promise<Region[]> {
  const { gpu } = recorder;
  const sums = jobs.map(({ bases: { group, slices } }) =>
    allocateSum(recorder, group, slices.map(({ layout }) => layout))
  );
  const batches = batchesOf(
    gpu,
    jobs.flatMap((job, j) =>
      job.bases.slices.map((slice, i) => ({ ...slice, job, output: sums[j].places[i] }))
    ),
  );
  memory ??= recorder.allocate(neededBytes(batches));
  for (const batch of batches) {
    const shared = carveScratch(memory, batch[0].group, batch.map(({ layout }) => layout));
    const passes: Pass[] = [];
    for (
      const [i, { job: { scalars, lifetime = "ordinary" }, output, ...slice }] of batch.entries()
    ) {
      const { group, layout, first, count } = slice;
      const kernels = await compileMsm(gpu, group, { lifetime, parts: layout.parts });
      const pass = { recorder, kernels, layout, slice, output, ...shared.passes[i] };
      recordSort(pass, scalars.slice(first * SCALAR_BYTES, count * SCALAR_BYTES));
      recordBuckets(pass);
      passes.push(pass);
    }
    recordReduction(passes, shared);
    recorder.split();
  }
  return sums.map(({ region }) => region);
}
