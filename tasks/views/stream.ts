import type { Trace } from "../../src/gpu/trace.ts";
import type { StreamRun } from "../../src/workloads/stream.ts";
import { columns } from "../lib/format.ts";
import { timeline } from "../report/charts.ts";
import { type Html, html } from "../report/html.ts";
import { section } from "../report/page.ts";
import type { View } from "./view.ts";

const BATCHES_SHOWN = 12;

function summary(run: StreamRun): string {
  const times = columns([
    ["Host work", run.hostMs],
    ["Device work", run.deviceMs],
    ["Empty round trip", run.latencyMs],
    ["Synchronous", run.synchronousMs],
    ["Pipelined", run.pipelinedMs],
  ].map(([name, ms]) => [`${name}`, `${Number(ms).toFixed(2)} ms`]));
  return `Per batch, over ${run.batches} batches:\n${times}\n` +
    `Pipelined is ${run.speedup.toFixed(2)} times as fast as synchronous, and takes ` +
    `${(1 + run.overhead).toFixed(2)} times the larger of host and device work.\n` +
    `The two modes gave ${run.identical ? "identical" : "DIFFERENT"} results.`;
}

function firstBatches(trace: Trace, mode: string): Html {
  const spans = trace.spans.filter(({ args }) =>
    args?.mode === mode && Number(args.batch) < BATCHES_SHOWN
  );
  const bars = spans.map(({ track, name, start, end }) => (
    { row: track, kind: name, start: start - spans[0].start, end: end - spans[0].start }
  ));
  const note = "A batch is drawn on the device until the host sees it finished.";
  return section(`The first ${mode} batches`, note, timeline(bars, "milliseconds"));
}

export const view: View<StreamRun> = {
  summary,
  report: (run, trace) =>
    html`<pre>${summary(run)}</pre>${
      ["synchronous", "pipelined"].map((mode) => firstBatches(trace, mode))
    }`,
  failed: ({ identical }) => !identical,
};
