import type { OracleRun } from "../../src/workloads/oracle.ts";
import { columns, grouped } from "../lib/format.ts";
import type { View } from "./view.ts";

const DECISIONS_SHOWN = 10;
const ACTIONS_SHOWN = 8;

function decisionTable({ mean, variance, meanValue }: OracleRun): string {
  const actions = mean[0].slice(0, ACTIONS_SHOWN).map((_, action) => action);
  const rows = mean.slice(0, DECISIONS_SHOWN).map((means, decision) => [
    String(decision),
    meanValue[decision].toFixed(3),
    ...actions.map((action) =>
      `${means[action].toFixed(3)} ±${Math.sqrt(variance[decision][action]).toFixed(2)}`
    ),
  ]);
  const cut = mean.length > DECISIONS_SHOWN || mean[0].length > ACTIONS_SHOWN;
  return columns([["Decision", "Value", ...actions.map((action) => `Q${action}`)], ...rows]) +
    (cut ? "\n… and more, which --json prints." : "");
}

function summary(run: OracleRun): string {
  const { shape: { width, heads, layers }, value, secondsPerBatch } = run;
  return [
    "Mean ± standard deviation over the worlds:",
    decisionTable(run),
    `Width ${width}, ${heads} heads, ${layers} layers: ${(1000 * secondsPerBatch).toFixed(1)} ms ` +
    `for a batch of ${grouped(value.length)} worlds, ` +
    `${grouped(value.length / secondsPerBatch)} worlds a second.`,
  ].join("\n");
}

export const view: View<OracleRun> = { summary };
