import type { PerftResult } from "../../src/workloads/perft.ts";
import type { TrainResult } from "../../src/workloads/train.ts";
import { grouped } from "../lib/format.ts";
import { lineChart } from "../report/charts.ts";
import { type Html, html } from "../report/html.ts";
import { section } from "../report/page.ts";
import type { View } from "./view.ts";

function summary({ games, resumedGames, finished, seconds, output, curve }: TrainResult): string {
  const error = curve.at(-1)?.error;
  return [
    `Played ${grouped(games - resumedGames)} games in ${seconds.toFixed(1)} s.`,
    ...error === undefined ? [] : [`The last round's mean error was ${error.toFixed(2)} discs.`],
    `${output} holds the weights after ${grouped(games)} games${finished ? "." : "; more remain."}`,
  ].join("\n");
}

function report(result: TrainResult): Html {
  const points = result.curve.map(({ games, error }) => [games, error] as const);
  const chart = lineChart([{ name: "mean error", points }], { x: "games", y: "discs" });
  const note = "How far each evaluation lay from what the rest of its game suggested.";
  return html`<pre>${summary(result)}</pre>${section("Learning", note, chart)}`;
}

export const trainView: View<TrainResult> = { summary, report };

export const perftView: View<PerftResult> = {
  summary: ({ depth, nodes, moves, seconds }) =>
    moves.map(({ action, nodes }) => `Action ${action}: ${grouped(nodes)}\n`).join("") +
    `Depth ${depth}: ${nodes === null ? "stopped" : `${grouped(nodes)} nodes`} after ${
      seconds.toFixed(2)
    } s`,
  failed: ({ nodes }) => nodes === null,
};
