import type { Trace } from "../../src/gpu/trace.ts";
import type { OraclePlay } from "../../src/workloads/oracle_play.ts";
import { columns, duration, grouped, percent } from "../lib/format.ts";
import { barChart, timeline } from "../report/charts.ts";
import { type Html, html } from "../report/html.ts";
import { section } from "../report/page.ts";
import type { View } from "./view.ts";

const SPANS_SHOWN = 120;

function waits({ waitedFor }: OraclePlay): [string, number][] {
  return Object.entries(waitedFor ?? {}).sort(([, a], [, b]) => b - a);
}

function figures(run: OraclePlay): string {
  return columns([
    ["Decisions a second", run.decisionsPerSecond.toFixed(1)],
    ["Device busy", run.deviceBusy === null ? "no timestamps" : percent(run.deviceBusy)],
    ...waits(run).map(([step, seconds]) => [`  idle while ${step}`, duration(seconds)]),
    ["Batches", grouped(run.batches)],
    ["Readbacks", grouped(run.readbacks)],
    ["Readbacks for a decision", run.readbacksPerDecision.toFixed(3)],
    ["Bytes read for a decision", run.bytesPerDecision.toFixed(1)],
    ["Mean scores", run.meanScores.map((score) => score.toFixed(2)).join(" ")],
  ]);
}

function summary(run: OraclePlay): string {
  const { games, earlierGames, decisions, seconds, output } = run;
  return [
    `Played ${grouped(games)} games, with ${grouped(decisions)} decisions, in ${
      duration(seconds)
    }.`,
    decisions > 0 && figures(run),
    output
      ? `${output} holds ${grouped(earlierGames + games)} games.`
      : "Set output to keep the records.",
    run.randomModel && "The model is random, so its play means nothing. Set model to use your own.",
  ].filter(Boolean).join("\n");
}

function report(run: OraclePlay, trace: Trace): Html {
  const spans = trace.spans.slice(-SPANS_SHOWN).sort((a, b) => a.start - b.start);
  const bars = spans.map(({ track, name, start, end }) => (
    { row: track, kind: name, start: start - spans[0].start, end: end - spans[0].start }
  ));
  const idle = barChart(waits(run), { x: "what the host was doing", y: "seconds idle" });
  return html`<pre>${summary(run)}</pre>${[
    section("Where the device waited", "Gaps between batches, by the device's clock.", idle),
    section(
      "The last batches",
      "Under Deno a submission waits for the one before.",
      timeline(bars, "milliseconds"),
    ),
  ]}`;
}

export const view: View<OraclePlay> = { summary, report };
