import type { AllocatorResult } from "../../src/workloads/allocator.ts";
import type { AllocatorRun } from "../../src/workloads/pool_stress.ts";
import { columns, grouped } from "../lib/format.ts";
import type { View } from "./view.ts";

function row(name: string, run: AllocatorRun): string[] {
  const { allocations, frees, refusals, lost, doubled, seconds } = run;
  const each = (1e9 * seconds / Math.max(1, allocations + frees + refusals)).toFixed(1);
  return [name, ...[allocations, frees, refusals, lost, doubled].map(grouped), each];
}

export const allocatorView: View<AllocatorResult> = {
  summary: ({ workgroupLists, globalList }) =>
    columns([
      ["", "allocations", "frees", "refusals", "lost", "doubled", "ns a call"],
      row("workgroup lists", workgroupLists),
      row("one global list", globalList),
    ]),
  failed: (result) => Object.values(result).some(({ lost, doubled }) => lost + doubled !== 0),
};
