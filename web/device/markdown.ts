/** Everything that is known of the device, for a bug report. */
import type { DeviceReport, TuningTrial } from "../../src/doctor/mod.ts";
import { duration } from "../shared/format.ts";
import type { Examination } from "./examination.ts";

export type Findings = Pick<Examination, "report" | "totals" | "tuned" | "trials" | "problems">;

export function checksText({ report, totals }: Findings): string | undefined {
  if (!report?.checks.length) return undefined;
  const { length } = report.checks;
  const passed = report.checks.filter(({ ok }) => ok).length;
  return length < totals!.checks
    ? `Partial: ${length} of ${totals!.checks} checks have run, and ${passed} passed.`
    : `${passed} of ${length} checks passed.`;
}

export function benchmarksText({ report, totals }: Findings): string | undefined {
  const timed = report?.benchmarks.length;
  if (!timed || timed === totals!.benchmarks) return undefined;
  return `Partial: ${timed} of ${totals!.benchmarks} benchmarks have a time.`;
}

export function trialText({ ratio, kept, error }: TuningTrial): string {
  return ratio === null
    ? `failed: ${error}`
    : `${ratio.toFixed(2)} of the time${kept ? ", kept" : ""}`;
}

/** Drivers' names and messages stay text. */
function escaped(text: string): string {
  return text.replace(/[\\|`*_<>[\]&@#]/g, "\\$&").replace(/\s+/g, " ");
}

function table(headings: string[], rows: string[][]): string {
  const line = (cells: string[]): string => `| ${cells.join(" | ")} |`;
  const body = rows.map((row) => row.map(escaped));
  return rows.length === 0
    ? ""
    : [headings, headings.map(() => "---"), ...body].map(line).join("\n");
}

function sectionsOf(report: DeviceReport, findings: Findings): (string | undefined)[] {
  const { adapter, software, runtime, features, limits, profile, checks, benchmarks } = report;
  const { tuned, trials } = findings;
  return [
    `### Kiln on ${escaped(adapter!)}${software ? " (software)" : ""}`,
    checksText(findings) ?? "No check has run.",
    benchmarksText(findings),
    report.running ? `Not finished: ${escaped(report.running)}.` : undefined,
    table(["Device", "Value"], [
      ["Browser", runtime],
      ["Features", features.join(", ")],
      ...Object.entries(limits).map(([name, value]) => [name, `${value}`]),
    ]),
    `Profile${tuned ? ", tuned" : ""}: \`${JSON.stringify(profile)}\``,
    table(
      ["Check", "Result"],
      checks.map(({ name, error }) => [name, error ? `FAILED: ${error}` : "ok"]),
    ),
    table(
      ["Benchmark", "Median", "Runs", "Set-up"],
      benchmarks.map((
        { name, medianMs, runs, setupMs },
      ) => [name, duration(medianMs), `${runs}`, duration(setupMs)]),
    ),
    table(
      ["Tuning", "Result"],
      trials.map((trial) => [`${trial.key} = ${trial.value}`, trialText(trial)]),
    ),
  ];
}

/** There is no `report` if the device never opened, which is worth reporting too. */
export function markdownOf(findings: Findings): string {
  const { report, problems } = findings;
  return [
    ...report ? sectionsOf(report, findings) : [
      "### Kiln could not open a device",
      table(["Device", "Value"], [["Browser", navigator.userAgent]]),
    ],
    table(["Unfinished", "Reason"], [
      ...report?.problems.map(({ step, error }) => [step, error]) ?? [],
      ...Object.entries(problems),
    ]),
  ].filter(Boolean).join("\n\n") + "\n";
}
