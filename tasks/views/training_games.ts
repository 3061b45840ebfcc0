import type { TrainingGames } from "../../src/workloads/training_games.ts";
import { columns, cutOffLines, duration, grouped, percent } from "../lib/format.ts";
import { barChart, lineChart } from "../report/charts.ts";
import { type Html, html } from "../report/html.ts";
import { section } from "../report/page.ts";
import type { View } from "./view.ts";

function figures(run: TrainingGames): string {
  const { simulations, evaluations, searchSeconds, pool } = run;
  return columns([
    ["Simulations a second", grouped(Math.round(simulations / searchSeconds))],
    ["Evaluations a second", grouped(Math.round(evaluations / searchSeconds))],
    ["Readbacks", grouped(run.readbacks)],
    [
      "Most of the pool in use",
      `${percent(pool.peakLive / pool.capacity)} of ${grouped(pool.capacity)} nodes`,
    ],
    ["Allocations that failed", grouped(run.allocationFailures)],
    ["Mean results", run.meanResults.map((result) => result.toFixed(3)).join(" ")],
  ]);
}

function summary(run: TrainingGames): string {
  const { games, earlierGames, moves, searchSeconds, output } = run;
  return [
    `Played ${grouped(games)} games, with ${grouped(moves)} moves, in ${duration(searchSeconds)}.`,
    games > 0 && figures(run),
    ...cutOffLines(run.cutOffGames),
    output
      ? `${output} holds ${grouped(earlierGames + games)} games.`
      : "Set output to keep the records.",
    run.randomModel && "The model is random, so it knows nothing. Set model to use your own.",
  ].filter(Boolean).join("\n");
}

function report(run: TrainingGames): Html {
  const finished = lineChart([{ name: "games", points: run.curve }], { x: "seconds", y: "games" });
  const lengths = barChart(Object.entries(run.lengths), { x: "moves", y: "games" });
  return html`<pre>${summary(run)}</pre>${[
    section("Games finished", "The first ones end together, since they began together.", finished),
    section("Their lengths", "Chance's moves are not counted.", lengths),
  ]}`;
}

export const view: View<TrainingGames> = { summary, report };
