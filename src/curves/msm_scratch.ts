import { footprint } from "../runtime/bump.ts";
import { type Region, REGION_ALIGNMENT } from "../runtime/region.ts";
import type { Group } from "./curve.ts";
import { MAX_RUN, MERGE_LEVELS, type MsmLayout, slotBytes } from "./msm_layout.ts";

const TASK_BYTES = 16;

type Part = "bins" | "cursors" | "occupied" | "launches" | "entries" | "tasks" | "slots";

/** The working memory of one MSM pass. `counters` spans the parts that must start as zeros. */
export type Scratch = Readonly<Record<Part | "counters", Region>>;

function partSizes(group: Group, layout: MsmLayout): Record<Part, number> {
  return {
    bins: 4 * (MAX_RUN + MERGE_LEVELS + 2),
    cursors: 4 * layout.firstSpill,
    occupied: 4 * layout.slots,
    launches: REGION_ALIGNMENT * (MERGE_LEVELS + Math.ceil(layout.runs / layout.runsPerLaunch)),
    entries: 4 * layout.entries,
    tasks: TASK_BYTES * layout.tasks,
    slots: slotBytes(group) * layout.slots,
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
  return { ...parts, counters: memory.slice(0, parts.launches.offset - memory.offset) };
}
