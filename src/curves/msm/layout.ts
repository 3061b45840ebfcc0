/** Cuts an MSM into slices, chooses their window, and bounds all that depends on the scalars. */
import type { Gpu } from "../../gpu/gpu.ts";
import { largestTable } from "../../runtime/table.ts";
import type { Group } from "../curve.ts";
import { partBits } from "./endomorphism.ts";
import { FAN_IN, planReduction, type Reduction } from "./reduction.ts";

/** The most entries that one invocation accumulates. */
export const MAX_RUN = 64;
/** Enough for a whole slice in one bucket: MAX_RUN · FAN_IN^4 is 2^22. */
export const MERGE_LEVELS = 4;
/** The most multiples of a base that are kept, itself included. */
export const MAX_COPIES = 16;

/** The windows' sums reuse the first window's bucket slots, and a narrower one has too few. */
const MIN_WINDOW_BITS = 8;
const MAX_WINDOW_BITS = 16;
/**
 * A smaller share would choose windows so narrow that digits cost more memory than buckets save.
 */
const MIN_LONG_SHARE = 1 / 8;
/** At this size bucket reduction is a twentieth of the work, and any GPU is fully occupied. */
const MAX_SLICE = 1 << 20;

/** The bases of one pass. */
export interface SliceShape {
  readonly points: number;
  readonly maxCopies: number;
  /** How many parts an endomorphism splits each scalar into. Each has its own image of each copy. */
  readonly parts?: number;
  /** The share of the scalars that are expected to be long. Fewer make narrower windows the best. */
  readonly longShare?: number;
}

export interface MsmLayout {
  readonly parts: number;
  readonly windowBits: number;
  /**
   * How many windows have buckets of their own. With precomputed multiples, window w borrows those
   * of window w mod `windows` and adds copy ⌊w / `windows`⌋ of the base, which is shifted to match.
   */
  readonly windows: number;
  readonly copies: number;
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

/** How many of the group's additions make a submission. */
export function additionsPerSubmission({ profile }: Gpu, { fq, degree }: Group): number {
  return profile.msm.additionsPerSubmission / (fq.bytes / 32) ** 2 / (degree === 1 ? 1 : 3);
}

/** The most bases in a slice. They get at most half a binding, so that the buckets fit one too. */
export function sliceCapacity(gpu: Gpu, { pointBytes }: Group, copies = 1): number {
  const fitting = largestTable(gpu, gpu.profile.msm) / pointBytes / Math.max(copies, 2);
  // A whole slice may fall in one bucket, whose runs and merges one invocation plans.
  const planned = gpu.profile.loopTurns * (FAN_IN - 1) / FAN_IN;
  const merged = MAX_RUN * Math.min(FAN_IN ** MERGE_LEVELS, planned) / copies;
  return 2 ** Math.floor(Math.log2(Math.min(fitting, merged, MAX_SLICE)));
}

/** Cuts `count` points into even slices, in multiples of 8 for the 256-byte binding alignment. */
export function sliceSizes(count: number, capacity: number): number[] {
  const slices = Math.ceil(count / capacity);
  const size = 8 * Math.ceil(count / slices / 8);
  return Array.from({ length: slices }, (_, i) => Math.min(size, count - i * size));
}

/** The bytes of a projective point. */
export function slotBytes({ pointBytes }: Group): number {
  return 1.5 * pointBytes;
}

function layoutWith(
  group: Group,
  { points, maxCopies, parts = 1 }: SliceShape,
  windowBits: number,
): Omit<MsmLayout, "runsPerLaunch"> {
  const digits = Math.ceil(partBits(group, parts) / windowBits);
  const windows = Math.ceil(digits / maxCopies);
  const copies = Math.ceil(digits / windows);
  const reduction = planReduction(windowBits);
  const firstSpill = windows * reduction.slots;
  const entries = digits * parts * points;
  const runs = Math.min(entries, (windows << windowBits - 1) + Math.floor(entries / MAX_RUN));
  // Only a bucket of n > MAX_RUN entries spills, into under 2n / MAX_RUN slots on all levels
  // together, and it needs under half as many merges.
  const merges = Math.ceil(entries / MAX_RUN);
  let mergeLevels = 0;
  while (MAX_RUN * FAN_IN ** mergeLevels < points * parts * copies) mergeLevels++;
  return {
    parts,
    windowBits,
    windows,
    copies,
    reduction,
    firstSpill,
    slots: firstSpill + 2 * merges,
    entries,
    runs,
    tasks: runs + merges,
    mergeLevels,
  };
}

/** The layout with the least work, among those whose buckets fit a binding and a submission. */
export function chooseLayout(
  gpu: Gpu,
  group: Group,
  { points, maxCopies, parts = 1, longShare = 1 }: SliceShape,
): MsmLayout {
  const { additionsPerBucket } = gpu.profile.msm;
  const binding = gpu.device.limits.maxStorageBufferBindingSize;
  const runsPerLaunch = Math.floor(additionsPerSubmission(gpu, group) / MAX_RUN);
  const additions = (bits: number): number => {
    const digits = Math.ceil(partBits(group, parts) / bits);
    const buckets = Math.ceil(digits / maxCopies) * 2 ** (bits - 1);
    // Nearly all of the two additions that weigh a bucket are made in one dispatch.
    if (2 * buckets > additionsPerSubmission(gpu, group)) return Infinity;
    return digits * parts * points * Math.max(longShare, MIN_LONG_SHARE) +
      additionsPerBucket * buckets;
  };
  let windowBits = MIN_WINDOW_BITS;
  for (let wider = windowBits + 1; wider <= MAX_WINDOW_BITS; wider++) {
    if (additions(wider) < additions(windowBits)) windowBits = wider;
  }
  for (;; windowBits--) {
    const layout = layoutWith(group, { points, maxCopies, parts }, windowBits);
    if (layout.slots * slotBytes(group) <= binding) return { ...layout, runsPerLaunch };
  }
}
