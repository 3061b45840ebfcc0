/** Chooses the window of an MSM and bounds everything that depends on the scalars. */
import type { Gpu } from "../gpu/gpu.ts";
import type { Group } from "./curve.ts";
import { FAN_IN, planReduction, type Reduction } from "./msm_reduction.ts";

export const WORKGROUP = 64;
/** The most entries that one invocation accumulates. */
export const MAX_RUN = 64;
/** Enough for a whole slice in one bucket: MAX_RUN · FAN_IN^4 is 2^22. */
export const MERGE_LEVELS = 4;
export const TASK_BYTES = 16;

/** A fold takes at most 32 windows, and a scalar has up to 255 bits. */
const MIN_WINDOW_BITS = 8;
const MAX_WINDOW_BITS = 16;
const MAX_SLICE_BYTES = 64 << 20;
/** The most BN254 G1 additions in a submission: half a second even on a software adapter. */
const SUBMISSION_ADDITIONS = 1 << 22;

export interface MsmLayout {
  readonly windowBits: number;
  readonly windows: number;
  readonly reduction: Reduction;
  /** Slots hold points: first those of each window, and from here on the spills of heavy buckets. */
  readonly firstSpill: number;
  readonly slots: number;
  readonly entries: number;
  readonly runs: number;
  readonly tasks: number;
  readonly mergeLevels: number;
  readonly runsPerLaunch: number;
}

/** The largest slice: a power of two, small enough that its scratch memory also fits bindings. */
export function sliceCapacity({ pointBytes }: Group): number {
  return 2 ** Math.floor(Math.log2(MAX_SLICE_BYTES / pointBytes));
}

/** Cuts `count` points into even slices, at places where their scalars can be bound. */
export function sliceSizes(group: Group, count: number, capacity = sliceCapacity(group)): number[] {
  const slices = Math.ceil(count / capacity);
  const size = 8 * Math.ceil(count / slices / 8);
  return Array.from({ length: slices }, (_, i) => Math.min(size, count - i * size));
}

/** The bytes of a projective point. */
export function slotBytes({ pointBytes }: Group): number {
  return 1.5 * pointBytes;
}

/** Signed digits of a magnitude of at most r/2 need as many bits as r has. */
function windowsOf({ fr }: Group, windowBits: number): number {
  return Math.ceil(fr.bits / windowBits);
}

export function layoutWith(group: Group, points: number, windowBits: number): MsmLayout {
  const windows = windowsOf(group, windowBits);
  const reduction = planReduction(windowBits);
  const firstSpill = windows * reduction.slots;
  const entries = windows * points;
  const runs = Math.min(entries, (windows << windowBits - 1) + Math.floor(entries / MAX_RUN));
  // Only a bucket of n > MAX_RUN entries spills, and all of its levels take under 2n / MAX_RUN slots.
  const spills = Math.ceil(2 * entries / MAX_RUN);
  let mergeLevels = 0;
  while (MAX_RUN * FAN_IN ** mergeLevels < points) mergeLevels++;
  const additionCost = (group.fq.limbs / 11) ** 2 * (group.degree === 1 ? 1 : 3);
  const runsPerLaunch = Math.floor(SUBMISSION_ADDITIONS / additionCost / MAX_RUN);
  const [slots, tasks] = [firstSpill + spills, runs + Math.ceil(spills / 2)];
  return {
    windowBits,
    windows,
    reduction,
    firstSpill,
    slots,
    entries,
    runs,
    tasks,
    mergeLevels,
    runsPerLaunch,
  };
}

/** The work for uniform scalars, in mixed additions. */
function cost(group: Group, points: number, windowBits: number, software: boolean): number {
  const buckets = 2 ** (windowBits - 1);
  // A bucket takes two full additions and saves one mixed one. Folds have far fewer invocations than
  // accumulation has, which only a CPU can run at full speed.
  const perBucket = software ? 2.2 : 4;
  return windowsOf(group, windowBits) * (points + perBucket * buckets);
}

export function chooseLayout(gpu: Gpu, group: Group, points: number): MsmLayout {
  const costOf = (bits: number): number => cost(group, points, bits, gpu.adapter.software);
  let bits = MIN_WINDOW_BITS;
  for (let wider = bits + 1; wider <= MAX_WINDOW_BITS; wider++) {
    if (costOf(wider) < costOf(bits)) bits = wider;
  }
  for (;; bits--) {
    const layout = layoutWith(group, points, bits);
    const fits = layout.slots * slotBytes(group) <= gpu.device.limits.maxStorageBufferBindingSize;
    if (fits || bits === MIN_WINDOW_BITS) return layout;
  }
}
