import { STAGES } from "../../src/workloads/proving/feed.ts";
import type { Effect, SweepResult, SweepRun } from "../../src/workloads/sweep.ts";
import { median } from "../../src/workloads/timing.ts";
import { columns, duration, percent } from "../lib/format.ts";
import { failureLines, slowdown } from "../proving/display.ts";
import { lineChart } from "../report/charts.ts";
import { type Html, html } from "../report/html.ts";
import { section, table, textLines } from "../report/page.ts";
import type { View } from "./view.ts";

const HEADINGS = ["Controls", "Concurrency", "Per proof", "Latency", "Device time", "Device busy"];

function controlsOf({ off }: SweepRun): string {
  return off ? `${off} off` : "all on";
}

function rowOf(run: SweepRun): string[] {
  const times = [run.secondsPerProof, run.latencySeconds?.median, run.stageSeconds?.device];
  return [
    controlsOf(run),
    String(run.concurrency),
    ...times.map(duration),
    percent(run.deviceBusy),
  ];
}

const EFFECT_HEADINGS = ["Off", "Concurrency", "Per proof", "Latency", "Device time", "Tail time"];
const EFFECT_NOTE = "Off over on, with 95% intervals. One that holds 1 shows no effect.";

function effectRow({ off, concurrency, secondsPerProof, latency, device, tail }: Effect): string[] {
  const ratios = [secondsPerProof, latency, device, tail].map(({ ratio, low, high }) =>
    `${ratio.toFixed(2)} (${low.toFixed(2)} to ${high.toFixed(2)})`
  );
  return [off, String(concurrency), ...ratios];
}

function summary({ runs, effects, failed }: SweepResult): string {
  const compared = ["", EFFECT_NOTE, columns([EFFECT_HEADINGS, ...effects.map(effectRow)])];
  return [
    columns([HEADINGS, ...runs.map(rowOf)]),
    ...effects.length > 0 ? compared : [],
    ...failureLines(failed),
  ].join("\n");
}

function chart(runs: readonly SweepRun[], y: string, valueOf: (run: SweepRun) => number): Html {
  const series = [...Map.groupBy(runs, controlsOf)].map(([name, runs]) => ({
    name,
    points: [...Map.groupBy(runs, (run) => run.concurrency)]
      .map(([concurrency, rounds]) => [concurrency, median(rounds.map(valueOf))] as const).sort((
        [a],
        [b],
      ) => a - b),
  }));
  return lineChart(series, { x: "concurrency", y });
}

function underLoad(runs: readonly SweepRun[]): Html {
  const [base] = runs.filter(({ off }) => !off).sort((a, b) => a.concurrency - b.concurrency);
  const rows = runs.map((run) => [
    controlsOf(run),
    run.concurrency,
    ...STAGES.map((stage) => {
      const seconds = run.stageSeconds?.[stage];
      return `${duration(seconds)} (${slowdown(seconds, base.stageSeconds?.[stage])})`;
    }),
  ]);
  const note = `Medians, and their ratio to concurrency ${base.concurrency} with all controls on.`;
  const headings = [...HEADINGS.slice(0, 2), "Synthesis", "Device", "Tail"];
  return section("Stages under load", note, table(headings, rows));
}

function report(result: SweepResult): Html {
  const { runs, effects, failed } = result;
  const figures = section("Runs", "Latency and device time are medians.", [
    table(HEADINGS, runs.map(rowOf)),
    textLines(failureLines(failed)),
  ]);
  if (runs.length === 0) return figures;
  const perProof = chart(runs, "seconds a proof", (run) => run.secondsPerProof ?? 0);
  const busy = chart(runs, "% busy", (run) => 100 * run.deviceBusy);
  return html`${[
    effects.length > 0
      ? section("Effects", EFFECT_NOTE, table(EFFECT_HEADINGS, effects.map(effectRow)))
      : [],
    section("Time per proof", "A line that rises is throughput lost under load.", perProof),
    section("Device utilisation", "From a proof's upload until its sums are read back.", busy),
    figures,
    underLoad(runs),
  ]}`;
}

export const view: View<SweepResult> = {
  summary,
  report,
  failed: ({ failed }) => failed.length > 0,
};
