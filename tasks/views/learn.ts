import type { LearningTest, RivalScore } from "../../src/learning/history.ts";
import type { LearningResult } from "../../src/workloads/learn.ts";
import { columns, grouped, percent } from "../lib/format.ts";
import { lineChart } from "../report/charts.ts";
import { type Html, html } from "../report/html.ts";
import { section, table } from "../report/page.ts";
import type { View } from "./view.ts";

const RIVALS = [
  ["untrained", "its untrained self"],
  ["evaluator", "the game's evaluator"],
  ["best", "the best before it"],
] as const;

function minutes(seconds: number): string {
  return (seconds / 60).toFixed(1);
}

function scores(test: LearningTest): string {
  const row = (name: string, { score, interval, meanResults }: RivalScore): string[] => [
    name,
    percent(score),
    interval.map(percent).join(" to "),
    meanResults.map((result) => result.toFixed(3)).join(" to "),
  ];
  return columns([
    ["Against", "Score", "95% interval", "Mean results"],
    ...RIVALS.map(([rival, name]) => row(name, test[rival])),
  ]);
}

function summary(run: LearningResult): string {
  const { seconds, earlierSeconds, moves, steps, tests, model } = run;
  const best = tests.findLast(({ kept }) => kept);
  return [
    `Learned for ${minutes(seconds)} minutes: ${grouped(moves)} moves of self-play, and ` +
    `${grouped(steps)} steps of training.`,
    seconds === earlierSeconds && run.completedMinutes > 0 &&
    "That was done before. Give it more minutes to go on.",
    best
      ? `${model} is the network at ${minutes(best.seconds)} minutes.\n${scores(best)}`
      : `${model} is still untrained, since no network has passed a test.`,
  ].filter(Boolean).join("\n");
}

export function learningSections(run: LearningResult): Html {
  const { curve, tests } = run;
  const lossChart = (part: "policy" | "value"): Html =>
    lineChart([{ name: part, points: curve.map((point) => [point.seconds / 60, point[part]]) }], {
      x: "minutes",
      y: "nats",
      yIncludes: [],
    });
  const series = RIVALS.map(([rival, name]) => ({
    name,
    points: tests.map((test) => [test.seconds / 60, 100 * test[rival].score] as const),
  }));
  const rows = tests.map((test) => [
    minutes(test.seconds),
    ...RIVALS.map(([rival]) => percent(test[rival].score)),
    test.kept ? "yes" : "no",
  ]);
  return html`<pre>${summary(run)}</pre>${[
    section(
      "Score",
      "Both sides get the same simulations, from varied openings. 50% is even.",
      [
        lineChart(series, { x: "minutes", y: "% of the points", yIncludes: [0, 100] }),
        table(["Minutes", ...RIVALS.map(([, name]) => name), "Kept"], rows),
      ],
    ),
    section(
      "Policy loss",
      "The cross-entropy of the search's policy under the priors.",
      lossChart("policy"),
    ),
    section(
      "Value loss",
      "The cross-entropy of the value targets. It may rise as the games get closer.",
      lossChart("value"),
    ),
  ]}`;
}

export const view: View<LearningResult> = { summary, report: learningSections };
