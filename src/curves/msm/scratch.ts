import { footprint } from "../../runtime/bump.ts";
import { type Region, REGION_ALIGNMENT } from "../../runtime/region.ts";
import type { Group } from "../curve.ts";
import { MAX_RUN, MERGE_LEVELS, type MsmLayout, slotBytes } from "./layout.ts";

const TASK_BYTES = 16;

type Part = "grid" | "bins" | "buckets" | "occupied" | "launches" | "entries" | "tasks" | "slots";

/**
 * The working memory of one MSM pass. `counters` spans the parts that must start as zeros, and the
 * sort keeps its `keys` and `ranks` where the slots will be.
 */
export type Scratch = Readonly<Record<Part | "counters" | "keys" | "ranks", Region>>;

function partSizes(group: Group, layout: MsmLayout): Record<Part, number> {
  return {
    grid: 12,
    bins: 4 * (MAX_RUN + MERGE_LEVELS + 2),
    buckets: 4 * layout.firstSpill,
    occupied: 4 * layout.slots,
    launches: REGION_ALIGNMENT * (MERGE_LEVELS + Math.ceil(layout.runs / layout.runsPerLaunch)),
    entries: 4 * layout.entries,
    tasks: TASK_BYTES * layout.tasks,
    slots: Math.max(slotBytes(group) * layout.slots, 2 * footprint(4 * layout.entries)),
  };
}

export function scratchBytes(group: Group, layout: MsmLayout): number {
  return Object.values(partSizes(group, layout)).reduce((sum, size) => sum + footprint(size), 0);
}

export function carveScratch(memory: Region, group: Group, layout: MsmLayout): Scratch {
  let offset = 0;
  const parts = Object.fromEntries(
    Object.entries(partSizes(group, layout)).map(([name, size]) => {
      const part = memory.slice(offset, size);
      offset += footprint(size);
      return [name, part];
    }),
  ) as Record<Part, Region>;
  const counters = memory.slice(0, parts.launches.offset - memory.offset);
  const { size } = parts.entries;
  const [keys, ranks] = [0, footprint(size)].map((start) => parts.slots.slice(start, size));
  const slots = parts.slots.slice(0, slotBytes(group) * layout.slots);
  return { ...parts, counters, keys, ranks, slots };
}
