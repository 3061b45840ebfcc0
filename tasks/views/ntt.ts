import { ntt, type NttConfig, type NttResult } from "../../src/workloads/ntt.ts";
import { grouped } from "../lib/format.ts";
import type { View } from "./view.ts";

export const view: View<NttConfig, NttResult> = {
  workload: ntt,
  summary: ({ curve, size, batch, seconds, runs, setupSeconds, correct }) =>
    `NTT of ${batch > 1 ? `${grouped(batch)} × ` : ""}${grouped(size)} values on ${curve}: ` +
    `${seconds.toFixed(3)} s (median of ${runs}), after ${setupSeconds.toFixed(2)} s of set-up\n` +
    (correct ? "A spot check on the host agrees." : "WRONG: a spot check on the host disagrees."),
  failed: ({ correct }) => !correct,
};
