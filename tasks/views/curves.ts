import type { MsmResult } from "../../src/workloads/msm.ts";
import type { NttResult } from "../../src/workloads/ntt.ts";
import { grouped } from "../lib/format.ts";
import type { View } from "./view.ts";

function coordinateLines({ point }: MsmResult): string[] {
  if (point === null) return ["The sum is the point at infinity."];
  const names = point.length === 2 ? ["x", "y"] : ["x.c0", "x.c1", "y.c0", "y.c1"];
  return names.map((name, i) => `${name} = ${point[i]}`);
}

export const msmView: View<MsmResult> = {
  summary(result): string {
    const { curve, group, size, seconds, runs, setupSeconds, correct } = result;
    return [
      `MSM of ${grouped(size)} points in ${curve} ${group.toUpperCase()}: ${
        seconds.toFixed(3)
      } s ` +
      `(median of ${runs}), after ${setupSeconds.toFixed(2)} s of set-up`,
      ...coordinateLines(result),
      ...correct === null ? [] : [correct ? "The host agrees." : "WRONG: the host disagrees."],
    ].join("\n");
  },
  failed: ({ correct }) => correct === false,
};

export const nttView: View<NttResult> = {
  summary: ({ curve, size, batch, seconds, runs, setupSeconds, correct }) =>
    `NTT of ${batch > 1 ? `${grouped(batch)} × ` : ""}${grouped(size)} values on ${curve}: ` +
    `${seconds.toFixed(3)} s (median of ${runs}), after ${setupSeconds.toFixed(2)} s of set-up\n` +
    (correct ? "A spot check on the host agrees." : "WRONG: a spot check on the host disagrees."),
  failed: ({ correct }) => !correct,
};
