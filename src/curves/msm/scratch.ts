/**
 * The working memory of passes that are reduced together. They sort and accumulate one after another
 * in the same memory, except that each leaves its buckets in place, and the next starts above them.
 */
import { alignUp } from "../../gpu/buffer.ts";
import type { Gpu } from "../../gpu/gpu.ts";
import { footprint } from "../../runtime/bump.ts";
import { type Region, REGION_ALIGNMENT } from "../../runtime/region.ts";
import type { Group } from "../curve.ts";
import {
  additionsPerSubmission,
  MAX_RUN,
  MERGE_LEVELS,
  type MsmLayout,
  slotBytes,
} from "./layout.ts";

const TASK_BYTES = 16;
/** Keeps a fold within 32,768 workgroups, even at sixteen tasks to a workgroup. */
const MAX_BATCH_SLOTS = 1 << 22;

type Part = "grid" | "bins" | "buckets" | "launches" | "entries" | "tasks";

/** Slots, and a word for each that tells whether it is in use. */
interface Slots {
  readonly slots: Region;
  readonly occupied: Region;
}

/**
 * One pass's. `counters` spans the parts that must start as zeros, and the sort keeps its `keys` and
 * `ranks` where the slots will be.
 */
export type Scratch = Slots & Readonly<Record<Part | "counters" | "keys" | "ranks", Region>>;

export interface BatchScratch extends Slots {
  /** `origin` is the index of the pass's first slot among the batch's. */
  readonly passes: readonly { readonly scratch: Scratch; readonly origin: number }[];
}

function partSizes(layout: MsmLayout): Record<Part, number> {
  return {
    grid: 12,
    bins: 4 * (MAX_RUN + MERGE_LEVELS + 2),
    buckets: 4 * layout.firstSpill,
    launches: REGION_ALIGNMENT * (MERGE_LEVELS + Math.ceil(layout.runs / layout.runsPerLaunch)),
    entries: 4 * layout.entries,
    tasks: TASK_BYTES * layout.tasks,
  };
}

/** Where each pass's slots start, and where the last one's buckets end. Each can start a binding. */
function originsOf(layouts: readonly MsmLayout[]): number[] {
  let end = 0;
  return [0, ...layouts.map(({ firstSpill }) => end += alignUp(firstSpill, REGION_ALIGNMENT / 4))];
}

function sectionSizes(group: Group, layouts: readonly MsmLayout[]): [number, number, number] {
  const origins = originsOf(layouts);
  const most = (bytes: (layout: MsmLayout, origin: number) => number): number =>
    footprint(Math.max(...layouts.map((layout, i) => bytes(layout, origins[i]))));
  return [
    most((layout) => Object.values(partSizes(layout)).reduce((sum, n) => sum + footprint(n), 0)),
    most(({ slots }, origin) => 4 * (origin + slots)),
    most(({ slots, entries }, origin) =>
      slotBytes(group) * origin + Math.max(slotBytes(group) * slots, 2 * footprint(4 * entries))
    ),
  ];
}

/** Groups neighbouring passes for as long as their buckets fit one binding and one submission. */
export function batchesOf<Pass extends { readonly group: Group; readonly layout: MsmLayout }>(
  gpu: Gpu,
  passes: readonly Pass[],
): Pass[][] {
  const batches: Pass[][] = [];
  for (const pass of passes) {
    const [{ group }, last] = [pass, batches.at(-1) ?? []];
    const slots = originsOf([...last, pass].map(({ layout }) => layout)).at(-1)!;
    const joins = last[0]?.group === group &&
      slots * slotBytes(group) <= gpu.device.limits.maxStorageBufferBindingSize &&
      slots <= Math.min(MAX_BATCH_SLOTS, additionsPerSubmission(gpu, group) / 2);
    if (joins) last.push(pass);
    else batches.push([pass]);
  }
  return batches;
}

export function scratchBytes(group: Group, layouts: readonly MsmLayout[]): number {
  return sectionSizes(group, layouts).reduce((sum, size) => sum + size);
}

export function carveScratch(
  memory: Region,
  group: Group,
  layouts: readonly MsmLayout[],
): BatchScratch {
  const [partsBytes, occupiedBytes] = sectionSizes(group, layouts);
  const [size, slotsStart] = [slotBytes(group), partsBytes + occupiedBytes];
  const slotsFrom = (origin: number, count: number): Slots => ({
    occupied: memory.slice(partsBytes + 4 * origin, 4 * count),
    slots: memory.slice(slotsStart + size * origin, size * count),
  });
  const origins = originsOf(layouts);
  const passes = layouts.map((layout, i) => {
    const origin = origins[i];
    let offset = 0;
    const parts = Object.fromEntries(
      Object.entries(partSizes(layout)).map(([name, size]) => {
        const part = memory.slice(offset, size);
        offset += footprint(size);
        return [name, part];
      }),
    ) as Record<Part, Region>;
    const counters = memory.slice(0, parts.launches.offset - memory.offset);
    const [keys, ranks] = [0, footprint(parts.entries.size)]
      .map((start) => memory.slice(slotsStart + size * origin + start, parts.entries.size));
    const scratch = { ...parts, ...slotsFrom(origin, layout.slots), counters, keys, ranks };
    return { scratch, origin };
  });
  return { ...slotsFrom(0, origins.at(-2)! + layouts.at(-1)!.firstSpill), passes };
}
