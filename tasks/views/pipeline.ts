import type { Trace } from "../../src/gpu/trace.ts";
import type { PipelineResult } from "../../src/workloads/pipeline.ts";
import { STAGES } from "../../src/workloads/proving/feed.ts";
import { duration, percent } from "../lib/format.ts";
import { failureLines, jobCounts, slowdown } from "../proving/display.ts";
import { idleGaps, inSeconds, utilisation } from "../proving/spans.ts";
import { barChart, timeline } from "../report/charts.ts";
import { type Html, html } from "../report/html.ts";
import { section, table, textLines } from "../report/page.ts";
import type { View } from "./view.ts";

const MAX_WATERFALL_ROWS = 60;
const MAX_TRACK_SPANS = 2000;
const MAX_LISTED_GAPS = 8;
const MAX_LABEL_LENGTH = 18;

function lines(result: PipelineResult): string[] {
  const { failed, secondsPerProof, latencySeconds, stageSeconds } = result;
  const counts = jobCounts(result);
  if (!latencySeconds || !stageSeconds) return [counts, ...failureLines(failed)];
  return [
    counts,
    `${duration(secondsPerProof)} a proof at concurrency ${result.concurrency}, ` +
    `with the device busy ${percent(result.deviceBusy)} of the time`,
    `Latency: median ${duration(latencySeconds.median)}, longest ${duration(latencySeconds.max)}`,
    `Stages: ${STAGES.map((stage) => `${stage} ${duration(stageSeconds[stage])}`).join(", ")}`,
    `Loading the key took ${duration(result.setupSeconds)}`,
    ...failureLines(failed),
  ];
}

function waterfall(spans: Trace["spans"]): Html {
  const stages = spans.filter(({ name }) => name !== "release");
  const proofs = Map.groupBy(stages, ({ args }) => `${args?.partition} ${args?.job}`);
  const bars = [...proofs.values()].slice(0, MAX_WATERFALL_ROWS).flatMap((spans, i) =>
    spans.map(({ name, start, end, args }) => {
      // The number keeps rows apart when their names are cut or shared by partitions.
      const row = `${[...String(args?.job)].slice(3 - MAX_LABEL_LENGTH).join("")} · ${i + 1}`;
      return { row, kind: name, start, end };
    })
  );
  const cut = proofs.size > MAX_WATERFALL_ROWS ? `The first ${MAX_WATERFALL_ROWS} proofs. ` : "";
  const note = `${cut}A space between two bars is time spent in a queue.`;
  return section("Waterfall", note, timeline(bars, "seconds"));
}

function tracks(spans: Trace["spans"]): Html {
  const order = [...STAGES, "release"];
  const bars = spans.slice(0, MAX_TRACK_SPANS)
    .map(({ track, name, start, end }) => ({ row: track, kind: name, start, end }))
    .sort((a, b) => order.indexOf(a.kind) - order.indexOf(b.kind));
  const cut = spans.length > MAX_TRACK_SPANS ? `The first ${MAX_TRACK_SPANS} spans. ` : "";
  return section("Workers", `${cut}What each one was doing.`, timeline(bars, "seconds"));
}

function gaps(spans: Trace["spans"]): Html {
  const all = idleGaps(spans).sort((a, b) => b.seconds - a.seconds);
  const idle = all.reduce((sum, { seconds }) => sum + seconds, 0);
  const rows = all.slice(0, MAX_LISTED_GAPS)
    .map(({ start, seconds, cause }) => [duration(seconds), duration(start), cause]);
  const note = `The device stood idle for ${duration(idle)} in all. These are the longest gaps.`;
  return section("Idle gaps", note, table(["Length", "From", "Waiting for"], rows));
}

function underLoad({ stageSeconds: loaded, aloneSeconds: alone }: PipelineResult): Html {
  const rows = STAGES.map((stage) => [
    stage,
    duration(alone?.[stage]),
    duration(loaded?.[stage]),
    slowdown(loaded?.[stage], alone?.[stage]),
  ]);
  const note = "The run's median beside one more proof, made afterwards with nothing else running.";
  return section("Stages under load", note, table(["Stage", "Alone", "Under load", "Ratio"], rows));
}

function report(result: PipelineResult, trace: Trace): Html {
  const summary = section("Result", "", textLines(lines(result)));
  if (result.proved === 0) return summary;
  const spans = inSeconds(trace.spans);
  const busy = barChart(utilisation(spans), { x: "seconds", y: "% busy", yIncludes: [0, 100] });
  return html`${[
    summary,
    waterfall(spans),
    tracks(spans),
    section("Device utilisation", "From a proof's upload until its sums are read back.", busy),
    gaps(spans),
    underLoad(result),
  ]}`;
}

export const view: View<PipelineResult> = {
  summary: (result) => lines(result).join("\n"),
  report,
  failed: ({ failed }) => failed.length > 0,
};
