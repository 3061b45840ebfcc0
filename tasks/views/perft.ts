import { perft, type PerftConfig, type PerftResult } from "../../src/workloads/perft.ts";
import { grouped } from "../lib/format.ts";
import type { View } from "./view.ts";

export const view: View<PerftConfig, PerftResult> = {
  workload: perft,
  summary: ({ depth, nodes, seconds }) =>
    `Depth ${depth}: ${nodes === null ? "stopped" : `${grouped(nodes)} nodes`} after ${
      seconds.toFixed(2)
    } s`,
  failed: ({ nodes }) => nodes === null,
};
