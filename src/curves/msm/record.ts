/** Records Pippenger's method, from scalars on the device to one point for each slice of bases. */
import type { Gpu } from "../../gpu/gpu.ts";
import type { Recorder } from "../../runtime/recorder.ts";
import { type Region, REGION_ALIGNMENT } from "../../runtime/region.ts";
import { decodeIntegers, SCALAR_BYTES } from "../bytes.ts";
import type { Group, Point } from "../curve.ts";
import { coordinateFrom } from "../points.ts";
import { type Bases, type BasesSize, sliceShapes } from "./bases.ts";
import type { Slice } from "./bases_import.ts";
import { compileMsm, Launch, type MsmKernels, Sort } from "./kernels.ts";
import { chooseLayout, MERGE_LEVELS, type MsmLayout, slotBytes } from "./layout.ts";
import { carveScratch, type Scratch, scratchBytes } from "./scratch.ts";

export interface MsmJob {
  readonly bases: Bases;
  /** One plain 256-bit integer for each base. */
  readonly scalars: Region;
  /** The job will run long or often enough to repay a slower compilation. */
  readonly longLived?: boolean;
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
  recorder.dispatch(kernels.sort, counting, { indirect: scratch.grid });
  recorder.dispatch(kernels.plan, counting, workgroupsFor(recorder, layout.firstSpill));
  recorder.dispatch(kernels.schedule, counting, 1);
  recorder.dispatch(kernels.plan, placing, workgroupsFor(recorder, layout.firstSpill));
  recorder.dispatch(kernels.sort, placing, { indirect: scratch.grid });
}

/** Leaves each bucket's sum in its slot. The device has sized these dispatches itself. */
function recordBuckets({ recorder, kernels, layout, scratch, slice }: Pass): void {
  const run = (stage: "accumulate" | "fold", index: number): void => {
    const launch = scratch.launches.slice(index * REGION_ALIGNMENT, Launch.byteLength);
    const bindings = { ...scratch, launch, points: slice.points };
    recorder.dispatch(kernels[stage], bindings, { indirect: launch });
  };
  for (let index = MERGE_LEVELS; index * REGION_ALIGNMENT < scratch.launches.size; index++) {
    run("accumulate", index);
    recorder.split();
  }
  for (let level = 0; level < layout.mergeLevels; level++) run("fold", level);
}

/** Weighs the buckets and joins the windows. The sum lands in slot 0, which is no digit's bucket. */
function recordReduction({ recorder, kernels, layout, scratch }: Pass): void {
  const { windows, windowBits, reduction: { levels, bitSums, total, slots } } = layout;
  const fold = (words: readonly number[], windows: number, doublings: number): void => {
    const count = words.length / 4;
    const tasks = recorder.allocate(Uint32Array.from(words));
    const launch = recorder.allocate(
      Launch.pack({ count, windows, window_slots: slots, doublings }),
    );
    recorder.dispatch(
      kernels.fold,
      { ...scratch, tasks, launch },
      workgroupsFor(recorder, count * windows),
    );
  };
  for (const level of levels) fold(level, windows, 0);
  fold([bitSums, windowBits, 1, total], windows, 1);
  fold([total, windows, slots, 0], 1, windowBits);
}

/** The working memory that an MSM of this size needs. */
export function msmScratchBytes(gpu: Gpu, group: Group, size: BasesSize): number {
  // Only the last slice can differ from the first.
  const ends = sliceShapes(group, size).filter((_, i, all) => i === 0 || i === all.length - 1);
  return Math.max(0, ...ends.map((slice) => scratchBytes(group, chooseLayout(gpu, group, slice))));
}

/**
 * Records the jobs one after another in the same working memory, which comes from the recorder
 * unless it is given. Returns a region for each job, to be read and passed to {@linkcode decodeSum}.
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
  for (const { bases: { group, slices }, scalars, longLived = false } of jobs) {
    const size = slotBytes(group);
    const sum = recorder.allocate(Math.max(1, slices.length) * size);
    for (const [index, slice] of slices.entries()) {
      const { layout } = slice;
      const scratch = carveScratch(memory, group, layout);
      const kernels = await compileMsm(gpu, group, longLived);
      const pass = { recorder, kernels, layout, scratch, slice };
      recordSort(pass, scalars.slice(slice.first * SCALAR_BYTES, slice.count * SCALAR_BYTES));
      // If there is nothing to add, no fold writes the result, and z = 0 stands for infinity.
      const result = scratch.slots.slice(0, size);
      recorder.clear(result);
      recordBuckets(pass);
      recordReduction(pass);
      recorder.copy(result, sum.slice(index * size));
      recorder.split();
    }
    sums.push(sum);
  }
  return sums;
}

/** Adds up the slices' points, back on the group's own curve. It needs no device. */
export function decodeSum({ Point, fq, degree, scale }: Group, bytes: ArrayBuffer): Point {
  const { Fp } = Point;
  const u = coordinateFrom(scale);
  const parts = decodeIntegers(new Uint8Array(bytes), fq.bytes);
  let sum = Point.ZERO;
  for (let at = 0; at < parts.length; at += 3 * degree) {
    const [x, y, z] = [0, 1, 2].map((i) =>
      coordinateFrom(parts.slice(at + i * degree, at + (i + 1) * degree))
    );
    if (Fp.is0(z)) continue;
    // (x/u² : y/u³ : z) is (x·u : y : z·u³), and the Montgomery factor cancels likewise.
    sum = sum.add(new Point(Fp.mul(x, u), y, Fp.mul(Fp.mul(z, u), Fp.sqr(u))));
  }
  return sum;
}
